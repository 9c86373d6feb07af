import { compareText, remembered } from '@nx-bnd/files';
import { glob } from '@nx-bnd/instructions';
import {
  compareVersions,
  escapeFilterValue,
  formatAttribute,
  formatClause,
  formatVersion,
  joinTerms,
  Namespace,
  splitList,
  versionTerms,
  type Capability,
  type Version,
} from '@nx-bnd/osgi';
import { isSynthetic } from './kinds/kind';
import type { Bundle, Repository } from './types';

export interface SearchHit {
  /** `package`, `bundle`, `fragment`, `unit`, or the namespace of any other capability. */
  readonly kind: string;
  readonly name: string;
  readonly version?: string;
  readonly providers: { readonly symbolicName: string; readonly version: string; readonly repository: string }[];
  /** The ranges that it is in, from wide to narrow. */
  readonly ranges: readonly string[];
  /** For each range, a line to paste into a `.bnd` or `.bndrun` file. */
  readonly lines: readonly string[];
}

const SCOPES = new Map<string, string>([
  ['package', Namespace.package],
  ['bundle', Namespace.identity],
  ['iu', Namespace.identity],
]);

/** They repeat the identity, or are a tool's own notes. */
const UNSEARCHED = /^(osgi\.wiring\.(bundle|host)$|osgi\.content$|bnd\.|org\.eclipse\.equinox\.p2\.)/;
const KINDS_OF_IDENTITY: Readonly<Record<string, string>> = { 'osgi.bundle': 'bundle', 'osgi.fragment': 'fragment' };

/** This minor version or later; until the next major (for a user of the API); until the next minor; just this one. */
export function rangesAround(version: Version): string[] {
  const { major, minor, micro } = version;
  const [floor, exact, nextMinor] = [`${major}.${minor}`, formatVersion(version), `${major}.${minor + 1}`];
  const fromMicro = micro === 0 ? [] : [`[${floor}.${micro},${nextMinor})`];
  return [floor, `[${floor},${major + 1})`, `[${floor},${nextMinor})`, ...fromMicro, `[${exact},${exact}]`];
}

const keyAttribute = ({ namespace }: Capability): string =>
  namespace === Namespace.service ? 'objectClass' : namespace;

function kindOf({ namespace, attributes }: Capability): string {
  if (namespace === Namespace.package) return 'package';
  if (namespace !== Namespace.identity) return namespace;
  const type = String(attributes.get('type') ?? 'osgi.bundle');
  return Object.hasOwn(KINDS_OF_IDENTITY, type) ? KINDS_OF_IDENTITY[type] : 'unit';
}

function lineFor(capability: Capability, name: string, range: string | undefined): string {
  const { namespace, attributes, directives } = capability;
  const line = (header: string, subject: string, params: Record<string, string | undefined>): string => {
    const given = Object.entries(params).filter((param): param is [string, string] => param[1] !== undefined);
    return `${header}: ${formatClause({ name: subject, params: new Map(given) })}`;
  };
  const kind = kindOf(capability);
  if (kind === 'package') {
    const mandatory = splitList(directives.get('mandatory')).map((key) => [
      key,
      formatAttribute(attributes.get(key) ?? '').text,
    ]);
    return line('Import-Package', name, { ...Object.fromEntries(mandatory), version: range });
  }
  if (kind === 'bundle') return line('Require-Bundle', name, { 'bundle-version': range });
  if (namespace === Namespace.identity) return line('-runrequires', 'bnd.identity', { id: name, version: range });
  const subject = attributes.has(keyAttribute(capability))
    ? [`(${keyAttribute(capability)}=${escapeFilterValue(name)})`]
    : [];
  const terms = [...subject, ...(range ? versionTerms('version', range) : [])];
  const effective = directives.get('effective') ?? (namespace === Namespace.service ? 'active' : undefined);
  return line('Require-Capability', namespace, {
    'filter:': terms.length > 0 ? joinTerms('&', terms) : undefined,
    'effective:': effective,
  });
}

function matcherOf(text: string): (name: string) => boolean {
  const wanted = text.toLowerCase();
  const matches = wanted.includes('*') ? glob(wanted) : (name: string) => name.includes(wanted);
  return (name) => matches(name.toLowerCase());
}

function* matchesIn(
  bundle: Bundle,
  scope: string | undefined,
  matches: (name: string) => boolean,
): Generator<[Capability, string]> {
  for (const capability of bundle.resource.capabilities) {
    const { namespace, attributes } = capability;
    if (scope ? namespace !== scope : UNSEARCHED.test(namespace)) continue;
    const isGeneric = namespace !== Namespace.package && namespace !== Namespace.identity;
    for (const name of [attributes.get(keyAttribute(capability)) ?? namespace].flat())
      if (typeof name === 'string' && (matches(name) || (isGeneric && matches(namespace)))) yield [capability, name];
  }
}

/**
 * The capabilities whose names hold `term`, in any letter case, or match it where it has a `*`.
 * It may start with `package/`, `bundle/` or `iu/`. Exact matches come first, and newer versions before older.
 */
export async function search(repositories: readonly Repository[], term: string): Promise<SearchHit[]> {
  const scope = SCOPES.get(term.slice(0, Math.max(0, term.indexOf('/'))));
  const text = scope ? term.slice(term.indexOf('/') + 1) : term;
  const matches = matcherOf(text);
  const hits = new Map<string, { hit: SearchHit; version?: Version }>();
  const bundles = (await Promise.all(repositories.map((it) => it.bundles()))).flat();
  for (const bundle of bundles.filter((it) => !isSynthetic(it)))
    for (const [capability, name] of matchesIn(bundle, scope, matches)) {
      const given = capability.attributes.get('version');
      const version = typeof given === 'object' && 'major' in given ? given : undefined;
      const ranges = version ? rangesAround(version) : [];
      const lines = (version ? ranges : [undefined]).map((range) => lineFor(capability, name, range));
      const { hit } = remembered(hits, lines.join('\n'), () => ({
        version,
        hit: {
          kind: kindOf(capability),
          name,
          version: version && formatVersion(version),
          providers: [],
          ranges,
          lines,
        },
      }));
      hit.providers.push({
        symbolicName: bundle.name,
        version: formatVersion(bundle.version),
        repository: bundle.repository,
      });
    }
  const isExact = ({ name }: SearchHit): number => Number(name.toLowerCase() === text.toLowerCase());
  return [...hits.values()]
    .sort(
      (left, right) =>
        isExact(right.hit) - isExact(left.hit) ||
        compareText(left.hit.name, right.hit.name) ||
        compareText(left.hit.kind, right.hit.kind) ||
        (left.version && right.version ? compareVersions(right.version, left.version) : 0),
    )
    .map(({ hit }) => hit);
}
