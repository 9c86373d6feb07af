import { join } from 'node:path';
import { entriesBelow, groupByFolder, openNestedArchive, type Archive } from '@nx-bnd/archive';
import { javaTokens, type Bundle } from '@nx-bnd/bundler';
import { parseClass, slashed } from '@nx-bnd/classfile';
import { error, type Place, type Report } from '@nx-bnd/diagnostics';
import { isFile, readText, remembered } from '@nx-bnd/files';
import { parseClauses, splitList, symbolicNameIn, type Clause, type Headers } from '@nx-bnd/osgi';
import type { ClasspathEntry, Project } from '@nx-bnd/project';
import type { Batch } from '../batch';
import { SYSTEM_BUNDLE } from '../classpath/providers';
import { isJdkPackage } from '../classpath/target-platform';
import { isExtensible } from '../classpath/wiring';
import { antMatcher } from './listed-content';

const clausesOf = (headers: Headers | undefined, name: string): Clause[] => parseClauses(headers?.get(name));
const unaliased = (name: string): string => (name === 'system.bundle' ? SYSTEM_BUNDLE : name);
const hostOf = (headers: Headers | undefined): string => unaliased(clausesOf(headers, 'Fragment-Host')[0]?.name ?? '');

function holds(archive: Archive, name: string): boolean {
  const folder = slashed(name);
  const holdsClass = (paths: readonly string[] = []): boolean => paths.some((it) => it.endsWith('.class'));
  return (
    holdsClass(archive.folders.get(folder)) ||
    clausesOf(archive.manifest?.main, 'Bundle-ClassPath').some(({ name: path }) => {
      const jar = archive.entries.get(path);
      return holdsClass(
        groupByFolder(jar ? openNestedArchive(jar).entries : entriesBelow(archive.entries, path)).get(folder),
      );
    })
  );
}

interface Export {
  readonly bundle: string;
  readonly clause: Clause;
}

/** What a plug-in's class loader will find (OSGi Core §3.9.4), going by the manifests on its class path. */
class Visibility {
  private readonly byName = new Map<string | undefined, Archive>();
  private readonly exports = new Map<Archive, Export[]>();
  private readonly required = new Set<Archive>();
  private readonly imported: Clause[] = [];
  /** Its own name, and its host's. */
  private readonly names: (string | undefined)[] = [];
  private readonly host?: Archive;

  constructor(
    own: Headers,
    extraBundles: readonly string[],
    private readonly archives: readonly Archive[],
  ) {
    for (const archive of archives.toReversed()) this.byName.set(symbolicNameIn(archive.manifest?.main), archive);
    this.host = this.byName.get(hostOf(own));
    for (const headers of [own, this.host?.manifest?.main]) {
      this.names.push(symbolicNameIn(headers));
      this.imported.push(...clausesOf(headers, 'Import-Package'), ...clausesOf(headers, 'DynamicImport-Package'));
      for (const { name } of clausesOf(headers, 'Require-Bundle')) this.require(name);
    }
    for (const name of extraBundles) this.require(name);
  }

  /** Undefined for a package that it does not see, and else the exports that it sees it through. */
  of(name: string): Export[] | undefined {
    if (this.host && holds(this.host, name)) return [];
    const isImported = this.imported.some(
      (it) => it.name === name || (it.name.endsWith('*') && name.startsWith(it.name.slice(0, -1))),
    );
    const exports = (isImported ? this.archives : [...this.required])
      .flatMap((archive) => this.exportsOf(archive))
      .filter(({ clause }) => clause.name === name);
    return exports.length > 0 ? exports : undefined;
  }

  isDiscouraged({ clause: { params } }: Export): boolean {
    const friends = params.get('x-friends:');
    return friends === undefined
      ? params.get('x-internal:') === 'true'
      : !splitList(friends).some((it) => this.names.includes(it));
  }

  exportsOf(archive: Archive): Export[] {
    const headers = archive.manifest?.main;
    return remembered(this.exports, archive, () =>
      clausesOf(headers, 'Export-Package').map((clause) => ({
        bundle: symbolicNameIn(headers) ?? archive.name,
        clause,
      })),
    );
  }

  private require(written: string): void {
    const name = unaliased(written);
    const archive = this.byName.get(name);
    if (archive === undefined || this.required.has(archive)) return;
    const headers = archive.manifest?.main;
    const fragments = isExtensible(headers) ? this.archives.filter((it) => hostOf(it.manifest?.main) === name) : [];
    for (const part of [archive, ...fragments]) {
      this.required.add(part);
      for (const { name: other, params } of clausesOf(part.manifest?.main, 'Require-Bundle'))
        if (params.get('visibility:') === 'reexport' || params.get('reprovide') === 'true') this.require(other);
    }
  }
}

interface Use extends Place {
  readonly type: string;
  readonly isSuppressed: boolean;
}

/** Where a source names a type of the package. Bytecode also names types that no source does, and those link lazily. */
function useIn(file: string, name: string): Use | undefined {
  const tokens = javaTokens(readText(file).text);
  const words = name.split('.').flatMap((it) => [it, '.']);
  const start = tokens.findIndex(
    (_, at) =>
      words.every((word, offset) => tokens[at + offset]?.text === word) &&
      tokens[at - 1]?.text !== '.' &&
      (tokens[at + words.length + 1]?.text !== '.' || /^[^a-z]/.test(tokens[at + words.length]?.text ?? '')) &&
      tokens[at - 1]?.text !== 'package',
  );
  if (start < 0) return undefined;
  const isSuppressed = tokens.some(
    ({ text }, at) =>
      text === 'SuppressWarnings' && tokens.slice(at, at + 16).some((it) => /^"(restriction|all)"$/.test(it.text)),
  );
  return { file, line: tokens[start].line, type: tokens[start + words.length]?.text ?? '', isSuppressed };
}

function* usesOf(name: string, { analysis }: Bundle, project: Project): Generator<Use> {
  const folders = project.listedContent!.libraries.flatMap(({ sources }) => sources);
  const seen = new Set<string>();
  for (const { classes } of analysis.packages.values())
    for (const { traits, entry } of classes) {
      const path = traits.referred.includes(name) ? parseClass(entry).sourcePath : undefined;
      if (path === undefined || seen.size === seen.add(path).size) continue;
      const file = folders.map((it) => join(it, path)).find(isFile);
      const use = file && useIn(file, name);
      if (use) yield use;
    }
}

/** Eclipse's access rules. They are checked on the finished classes, so it does not matter which were compiled last. */
export async function checkAccess(
  project: Project,
  bundle: Bundle,
  classpath: readonly ClasspathEntry[],
  batch: Batch,
  report: Report,
): Promise<void> {
  const rules = project.accessRules!;
  const { packages, referred } = bundle.analysis;
  const foreign = [...referred].filter((name) => !packages.get(name)?.classes.length && !isJdkPackage(name)).sort();
  if (foreign.length === 0) return;
  const open = (entries: readonly ClasspathEntry[]): Archive[] => entries.map(({ path }) => batch.open(path));
  const [given, wired] = [open(classpath.filter((it) => it.clause)), open(classpath.filter((it) => !it.clause))];
  const visibility = new Visibility(project.manifest!.main, rules.extraBundles, wired);
  const isAllowed = await antMatcher(rules.accessible);
  for (const name of foreign) {
    const exports = visibility.of(name);
    if (exports && (exports.length === 0 || !exports.every((it) => visibility.isDiscouraged(it)))) continue;
    const severity = exports ? rules.discouraged : rules.forbidden;
    const holder = wired.find((it) => holds(it, name));
    if (severity === 'ignore' || holder === undefined || given.some((it) => holds(it, name))) continue;
    const uses = [...usesOf(name, bundle, project)].filter(
      ({ type, isSuppressed }) => !isAllowed(`${slashed(name)}/${type}`) && !(exports && isSuppressed),
    );
    if (uses.length === 0) continue;
    const owner = exports?.[0].bundle ?? symbolicNameIn(holder.manifest?.main) ?? holder.name;
    const isExported = visibility.exportsOf(holder).some(({ clause }) => clause.name === name);
    const [{ file, line }] = uses;
    const place = { file, line, details: uses.length > 1 ? [`${uses.length} source files use it`] : undefined };
    const problem = exports
      ? error('access-discouraged', `${name} is internal to ${owner}, and may change in any release`, {
          ...place,
          help: `use its API, have ${owner} name this plug-in in x-friends, or add @SuppressWarnings("restriction")`,
        })
      : error(
          'access-forbidden',
          `${name} is ${isExported ? 'not imported' : `not exported by ${owner}`}, so a framework will not find it`,
          {
            ...place,
            help: isExported
              ? `add it to Import-Package, or ${owner} to Require-Bundle`
              : `export it from ${owner} and import it here, or use another class`,
          },
        );
    report({ ...problem, severity });
  }
}
