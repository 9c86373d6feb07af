import { at, fail } from '@nx-bnd/diagnostics';
import { isFile, readText, splitLines } from '@nx-bnd/files';
import { resolvePath, type Settings } from '@nx-bnd/instructions';
import { cleanUpVersion, clause, parseClauses, parseRange, splitList, type VersionRange } from '@nx-bnd/osgi';
import type { MavenDependency, Selection } from '@nx-bnd/repository';
import type { Lookup } from './macros';
import type { PathEntry } from './model';

const PATH_KEYS = { main: '-buildpath', test: '-testpath', processors: 'javac.processorpath' } as const;

export type PathName = keyof typeof PATH_KEYS;

export type SourceSetName = Exclude<PathName, 'processors'>;

/** What an entry of a path asks for. */
export type Wanted =
  | { readonly kind: 'file'; readonly path: string }
  | { readonly kind: 'maven'; readonly dependency: MavenDependency }
  | { readonly kind: 'pattern' }
  /** `version=project` is a project's classes, and `version=snapshot` its JAR. */
  | { readonly kind: 'project' | 'snapshot' }
  /** From the workspace or a repository. With `isLatest`, the workspace's is the highest whatever its version. */
  | { readonly kind: 'release'; readonly selection: Selection; readonly isLatest: boolean };

const STRATEGIES = ['lowest', 'highest', 'exact'] as const;
const MAVEN_VERSION = /^([\d[(]|LATEST$|RELEASE$|v\d|r\d)/;

function rangeOf(version: string | undefined): VersionRange | undefined {
  if (!version || version === 'latest') return undefined;
  return (
    parseRange(cleanUpVersion(version)) ??
    fail('path-entry', `version=${version} is neither a version nor a range`, {
      help: 'write 1.2, "[1.2,2)", latest, project, snapshot or file',
    })
  );
}

function strategyOf({ params }: PathEntry): Selection['strategy'] {
  const written = params.get('strategy')?.trim().toLowerCase();
  if (!written) return params.get('version')?.trim() === 'latest' ? 'highest' : 'lowest';
  return (
    STRATEGIES.find((it) => it === written) ??
    fail('path-entry', `there is no strategy "${written}"`, { help: `use one of ${STRATEGIES.join(', ')}` })
  );
}

export function exclusionsOf({ params }: PathEntry): string[] {
  return params.get('transitive') === 'false' ? ['*:*'] : splitList(params.get('exclude'));
}

export function wantedBy(entry: PathEntry, base: string): Wanted {
  const { name, params, place } = entry;
  const version = params.get('version')?.trim();
  if (version === 'file' || /[/\\]/.test(name) || (version === undefined && name.endsWith('.jar')))
    return { kind: 'file', path: resolvePath(base, name) };
  if (version === 'project' || version === 'snapshot') return { kind: version };
  const parts = name.split(':');
  if (parts.length >= 3 && (MAVEN_VERSION.test(parts.at(-1)!) || (version === undefined && parts.length === 3))) {
    return { kind: 'maven', dependency: { coordinate: name, exclusions: exclusionsOf(entry), place } };
  }
  if (/[*?]/.test(name)) return { kind: 'pattern' };
  return { kind: 'release', selection: selectionOf(entry), isLatest: version === 'latest' };
}

export function selectionOf(entry: PathEntry): Selection {
  const { name, params, place } = entry;
  return at(place, () => ({ name, range: rangeOf(params.get('version')?.trim()), strategy: strategyOf(entry) }));
}

/** A `.lib` file stands for the entries that it lists, one a line. Each means its highest version. */
function expandList(entry: PathEntry, settings: Settings, open: readonly string[]): PathEntry[] {
  if (!entry.name.endsWith('.lib') || entry.params.get('version') !== 'file') return [entry];
  const file = resolvePath(settings.base, entry.name);
  if (!isFile(file)) return [entry];
  settings.track({ kind: 'file', path: file });
  if (open.includes(file))
    fail('path-entry', `${entry.name} lists itself`, { ...entry.place, help: 'remove this line' });
  return splitLines(readText(file).text).flatMap((text, index) => {
    const place = { file, line: index + 1 };
    const clauses = text.trimStart().startsWith('#') ? [] : at(place, () => parseClauses(text));
    return clauses.flatMap(({ name, params }) =>
      expandList({ name, params: new Map([['strategy', 'highest'], ...params]), place }, settings, [...open, file]),
    );
  });
}

export function pathEntries(settings: Settings, set: PathName): PathEntry[] {
  return settings.decorated(PATH_KEYS[set]).flatMap((entry) => expandList(entry, settings, []));
}

/** `${repo;names;version;strategy}` takes the highest version unless it is told otherwise, and always a JAR. */
export function repoEntries({ args: [names, version, strategy], place }: Lookup): PathEntry[] {
  const params = {
    ...(version && { version: version === 'project' ? 'snapshot' : version }),
    strategy: strategy || 'highest',
  };
  // After an escaped semicolon, a name may carry attributes such as maven-scope.
  return at(place, () => parseClauses(names)).map(({ name, params: own }) => ({
    ...clause(name, { ...Object.fromEntries(own), ...params }),
    place,
  }));
}

/** These stand in for the JDK's own classes. */
export function isBootEntry(entry: PathEntry | undefined): boolean {
  return entry !== undefined && (entry.params.has('boot') || entry.name.startsWith('ee.'));
}
