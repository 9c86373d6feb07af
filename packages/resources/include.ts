import { folderOf, type Archive, type Entries, type Entry } from '@nx-bnd/archive';
import { collect, diagnose, DiagnosticError, fail, type Report } from '@nx-bnd/diagnostics';
import { once } from '@nx-bnd/files';
import { isTrue, type PlacedClause, type Settings } from '@nx-bnd/instructions';
import { checkClause } from './check-clause';
import { classFromClasspath, copy, literal } from './copy';
import { doNotCopy } from './do-not-copy';
import { duplicatePolicy } from './duplicate-policy';
import { settle } from './duplicates';
import { isRemote, locateOnDisk } from './locate';
import type { MergePlugin } from './merge-plugin';
import { OUTPUT_IS_INPUT, Outputs } from './outputs';
import { preprocessed } from './preprocess';
import { parseResourceClause, resourceClauses, type ResourceClause } from './resource-clause';
import type { Addition, Sources } from './sources';
import { unroll } from './unroll';

/** A resource of this name only makes its folder exist. */
const FOLDER_MARK = '<<EMPTY>>';

export interface IncludeRequest {
  readonly settings: Settings;
  readonly classpath: readonly Archive[];
  /** What the JAR holds already. */
  readonly existing: Entries;
  readonly outputs?: Outputs;
  readonly mergePlugins?: readonly MergePlugin[];
  /** Gives the local file for the URL in `@https://…`. */
  readonly download?: (url: string) => Promise<string>;
  /** Clauses to follow in place of those of `-includeresource` and `Include-Resource`. */
  readonly clauses?: readonly PlacedClause[];
}

export interface Included {
  /** The whole content. Pass it through `expandPreprocessed` after the analysis. */
  readonly entries: Map<string, Entry>;
  /** What `lib:=true` adds to `Bundle-ClassPath`, which starts as `.` if it is not set. */
  readonly bundleClassPath: string[];
  /** Folders that were copied with nothing in them. */
  readonly emptyFolders: string[];
}

const ADDITIONS: Readonly<Record<ResourceClause['kind'], (clause: ResourceClause, sources: Sources) => Addition[]>> = {
  copy,
  unroll,
  literal,
  class: classFromClasspath,
};

/** Another JAR's signature cannot hold for this one, and Java would refuse the JAR for it. */
const SIGNATURE = /^META-INF\/([^/]+\.(SF|RSA|DSA|EC)|SIG-[^/]+)$/i;

function additionsOf(clause: ResourceClause, sources: Sources): Addition[] {
  const additions = ADDITIONS[clause.kind](clause, sources).filter(({ path }) => !SIGNATURE.test(path));
  return clause.preprocess && clause.kind === 'copy' ? preprocessed(additions, clause, sources.settings) : additions;
}

/** Follows the clauses in order. One that fails is reported, and the others still run. */
export async function includeResources(request: IncludeRequest, report: Report): Promise<Included> {
  const {
    settings,
    classpath,
    existing,
    outputs = new Outputs(),
    mergePlugins = [],
    clauses = resourceClauses(settings),
  } = request;
  const sources = { settings, classpath, skip: doNotCopy(settings), outputs, report };
  const entries = new Map(existing);
  const libraries = new Set<string>();
  const emptyFolders = new Set<string>();
  for (const written of clauses) {
    const { place } = written;
    try {
      const clause = await downloaded(parseResourceClause(written), request);
      if (clause === undefined) continue;
      checkClause(clause, report);
      const policy = once(() => duplicatePolicy(clause, mergePlugins));
      if (clause.kind === 'unroll') policy();
      const isLibrary = clause.kind === 'copy' && isTrue(clause.params.get('lib:') ?? 'false');
      const duplicates: Required<Addition>[] = [];
      additionsOf(clause, sources).forEach(({ path, entry }) => {
        if (entry === undefined) return void emptyFolders.add(path.replace(/\/$/, ''));
        if (path.endsWith(FOLDER_MARK)) return void emptyFolders.add(folderOf(path));
        if (entries.has(path)) duplicates.push({ path, entry });
        else entries.set(path, entry);
        if (isLibrary) libraries.add(path);
      });
      for (const { path, entry: incoming } of duplicates)
        entries.set(path, await settle({ path, existing: entries.get(path)!, incoming, place }, policy(), report));
      if (duplicates.length === 0) await warnOfFaults(policy, report);
    } catch (thrown) {
      const diagnostic = diagnose(thrown);
      // If it were only reported, -failok could let the build go on and overwrite the input.
      if (diagnostic.code === OUTPUT_IS_INPUT) throw thrown;
      report(diagnostic.file === undefined ? { ...diagnostic, file: place?.file, line: place?.line } : diagnostic);
    }
  }
  return { entries, bundleClassPath: [...libraries], emptyFolders: [...emptyFolders].filter(Boolean) };
}

/** As in bnd, a faulty `onduplicate:` on a plain file stops nothing until a duplicate comes. */
async function warnOfFaults(policy: () => unknown, report: Report): Promise<void> {
  for (const fault of (await collect(policy)).diagnostics) report({ ...fault, severity: 'warning' });
}

/** The clause with a local file in place of its URL. Undefined if it is optional and cannot be had. */
async function downloaded(clause: ResourceClause, request: IncludeRequest): Promise<ResourceClause | undefined> {
  if (clause.kind !== 'unroll' || !isRemote(clause.source)) return clause;
  request.settings.track({ kind: 'untracked', what: `the download of ${clause.source}`, place: clause.place });
  try {
    if (request.download) return { ...clause, source: await request.download(clause.source) };
    return fail('resource-not-found', `${clause.source} cannot be downloaded here`, { help: 'name a local file' });
  } catch (thrown) {
    if (clause.optional && thrown instanceof DiagnosticError) return undefined;
    throw thrown;
  }
}

/**
 * Tells `settings.track` what `-includeresource`, `-wab` and `-wablib` would read, without opening a JAR.
 * It never throws: the build reports what is wrong.
 */
export function resourceInputs(settings: Settings): void {
  const lists = [resourceClauses, () => settings.clauses('-wab'), () => settings.clauses('-wablib')];
  for (const list of lists)
    quietly(() =>
      list(settings).forEach((clause) => quietly(() => trackClause(parseResourceClause(clause), settings))),
    );
}

function quietly(work: () => void): void {
  try {
    work();
  } catch (thrown) {
    if (diagnose(thrown).code === 'internal-error') throw thrown;
  }
}

function trackClause(clause: ResourceClause, settings: Settings): void {
  if (clause.kind === 'literal' || clause.kind === 'class') return;
  if (isRemote(clause.source))
    settings.track({ kind: 'untracked', what: `the download of ${clause.source}`, place: clause.place });
  else if (clause.kind === 'unroll' || !clause.preprocess) locateOnDisk(clause.source, settings);
  else {
    // The macros in these files may read further files and variables.
    const sources = { settings, classpath: [], skip: doNotCopy(settings), outputs: new Outputs(), report: () => {} };
    for (const { entry } of additionsOf({ ...clause, optional: true }, sources)) quietly(() => entry?.read());
  }
}
