import { readFileSync, realpathSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { at, error, fail, warning, type Place, type Report } from '@nx-bnd/diagnostics';
import { decodeText, isFile, isFolder } from '@nx-bnd/files';
import { manifestLines, parseClauses } from '@nx-bnd/osgi';
import { LIMITS } from './limits';
import { resolvePath } from './paths';
import { parseProperties } from './properties';
import { evaluate, type EvaluateOptions } from './settings';
import type { Definition, Instructions, Overridden } from './types';

export interface LoadOptions extends EvaluateOptions {
  readonly parent?: Instructions;
  /** The file's folder, unless given. */
  readonly base?: string;
  /** Gives the content of an `http:` or `https:` URL, or undefined if there is none. */
  readonly fetchUrl?: (url: string) => Promise<Buffer | undefined>;
}

/** A file or a URL, with what tells it from others whatever the links on its path. */
interface Source {
  readonly location: string;
  readonly identity: string;
  readonly bytes: Buffer;
}

interface Loading {
  readonly root: Pick<Instructions, 'file' | 'base' | 'parent'>;
  readonly options: LoadOptions;
  readonly report: Report;
  readonly overridden: Overridden[];
  filesRead: number;
}

const isRemote = (location: string): boolean => /^https?:/i.test(location);

/** Reads a `.bnd`, `.bndrun`, `.properties` or `.MF` file with everything that it includes. */
export async function loadInstructions(file: string, options: LoadOptions, report: Report): Promise<Instructions> {
  const path = resolve(file);
  const root = { file: path, base: options.base ?? dirname(path), parent: options.parent };
  const loading: Loading = { root, options, report, overridden: [], filesRead: 0 };
  options.track?.({ kind: 'file', path });
  if (isFolder(path)) fail('file-system', `cannot use ${path}: it is a folder`, { help: 'name a file' });
  const definitions = await definitionsWithIncludes(localSource(path), [], loading);
  return { ...root, definitions, overridden: loading.overridden };
}

/** Instructions that no file holds, such as defaults or options. */
export function instructionsOf(
  record: Readonly<Record<string, string | undefined>>,
  { base, parent, place }: { readonly base: string; readonly parent?: Instructions; readonly place?: Place },
): Instructions {
  const definitions = new Map<string, Definition>();
  for (const [key, raw] of Object.entries(record))
    if (raw !== undefined) definitions.set(key, { file: place?.file, line: place?.line, key, raw });
  return { base, parent, definitions };
}

function localSource(path: string): Source {
  return { location: path, bytes: readFileSync(path), identity: realpathSync.native(path) };
}

function parseSource({ location, bytes }: Source, report: Report): Definition[] {
  if (!/\.mf$/i.test(location)) return parseProperties(decodeText(bytes).text, location, report);
  return [...manifestLines(bytes, location)]
    .filter(({ section }) => section === 0)
    .map(({ name, value, line }) => ({ key: name, raw: value, file: location, line }));
}

async function definitionsWithIncludes(
  source: Source,
  includers: readonly Source[],
  loading: Loading,
): Promise<Map<string, Definition>> {
  const { root, options, report, overridden } = loading;
  const definitions = new Map<string, Definition>();
  for (const definition of parseSource(source, report)) {
    const earlier = definitions.get(definition.key);
    if (earlier) overridden.push({ definition: earlier, by: definition, cause: 'repeated' });
    definitions.set(definition.key, definition);
  }
  const include = definitions.get('-include');
  if (include === undefined) return definitions;
  definitions.delete('-include');

  // The file's own keys are not known yet, since what it includes may replace them.
  const list = evaluate({ ...root, definitions: new Map() }, options, report).expand(include.raw, include);
  const chain = [...includers, source];
  for (const { name } of at(include, () => parseClauses(list))) {
    const [, marks, target] = /^([-~\s]*)(.*)$/s.exec(name)!;
    const included = await openIncluded(target, marks.includes('-'), include, source, loading);
    if (included === undefined || !mayInclude(included, chain, include, loading)) continue;
    for (const definition of (await definitionsWithIncludes(included, chain, loading)).values()) {
      const existing = definitions.get(definition.key);
      if (existing && marks.includes('~')) overridden.push({ definition, by: existing, cause: 'tilde' });
      else {
        if (existing) noteOverride(existing, definition, target, loading);
        definitions.set(definition.key, definition);
      }
    }
  }
  return definitions;
}

function noteOverride(loser: Definition, winner: Definition, target: string, loading: Loading): void {
  if (loser.file === winner.file && loser.line === winner.line) return;
  loading.overridden.push({ definition: loser, by: winner, cause: 'included' });
  if (loser.raw === winner.raw) return;
  loading.report(
    warning('include-override', `${loser.key} is ignored here: ${target} is included, and its value wins`, {
      file: loser.file,
      line: loser.line,
      details: [`the value that wins is on line ${winner.line} of ${basename(winner.file ?? target)}`],
      help: `to keep this value, write \`-include: ~${target}\``,
      phrase: `[Include Override]: \`${loser.key}\` declaration is overridden by -include: ${target} and thus ignored`,
    }),
  );
}

function mayInclude(included: Source, chain: readonly Source[], { file, line }: Place, loading: Loading): boolean {
  const start = chain.findIndex(({ identity }) => identity === included.identity);
  if (start >= 0) {
    const ring = [...chain.slice(start), included].map(({ location }) => basename(location));
    loading.report(
      error('include-cycle', `${ring[0]} includes itself: ${ring.join(' → ')}`, {
        file,
        line,
        help: 'remove one of these includes',
        phrase: `Cyclic or multiple include of ${included.location}`,
      }),
    );
    return false;
  }
  const help = 'include fewer files';
  if (chain.length > LIMITS.includeDepth)
    fail('include-limit', `includes nest deeper than ${LIMITS.includeDepth}`, { file, line, help });
  if (++loading.filesRead > LIMITS.includedFiles)
    fail('include-limit', `more than ${LIMITS.includedFiles} files are included`, { file, line, help });
  return true;
}

function locate(target: string, includer: string, { file, line }: Place): string {
  try {
    if (isRemote(target)) return new URL(target).href;
    if (isRemote(includer)) {
      const url = new URL(target, includer).href;
      if (isRemote(url)) return url;
    } else if (/^file:\//i.test(target)) return fileURLToPath(target);
    else if (/^file:/i.test(target)) return resolvePath(dirname(includer), decodeURIComponent(target.slice(5)));
    else if (!/^[a-z][a-z\d+.-]+:/i.test(target)) return resolvePath(dirname(includer), target);
  } catch {
    // A malformed URL is refused like one of an unknown kind.
  }
  return fail('include-url', `cannot include ${target}`, {
    file,
    line,
    help: 'name a path, or a valid file:, http: or https: URL; a remote file can only include remote files',
  });
}

async function openIncluded(
  target: string,
  isOptional: boolean,
  { file, line }: Place,
  includer: Source,
  { options, report }: Loading,
): Promise<Source | undefined> {
  const location = locate(target, includer.location, { file, line });
  if (!isRemote(location)) {
    // Tracked even if it is missing, since it may appear.
    options.track?.({ kind: 'file', path: location });
    if (isFile(location)) return localSource(location);
  } else if (options.fetchUrl === undefined) {
    fail('include-url', `cannot include ${target}: nothing is downloaded here`, {
      file,
      line,
      help: 'include a local copy of the file',
    });
  } else {
    options.track?.({ kind: 'untracked', what: `-include: ${location}` });
    const bytes = await options.fetchUrl(location);
    if (bytes) return { location, identity: location, bytes };
  }
  if (!isOptional) {
    const fault = isFolder(location) ? 'is a folder' : 'does not exist';
    report(
      error('include-missing', `the included file ${location} ${fault}`, {
        file,
        line,
        help: target.includes('${')
          ? '-include cannot use keys from its own file'
          : `correct the path, or write \`-${target}\` if the file is optional`,
        phrase: `Included file ${location} ${fault}`,
      }),
    );
  }
  return undefined;
}
