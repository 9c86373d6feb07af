import { basename, dirname, resolve } from 'node:path';
import { at, error, fail, warning, type Place, type Report } from '@nx-bnd/diagnostics';
import { decodeText } from '@nx-bnd/files';
import { manifestLines } from '@nx-bnd/osgi';
import { LIMITS } from './limits';
import { placeWithin } from './place';
import { parseProperties } from './properties';
import { evaluate, type EvaluateOptions } from './settings';
import { localSource, openIncluded, type Source, type SourceOptions } from './source';
import type { Definition, Instructions, Overridden } from './types';
import { parseClausesAt } from './whole-paths';

export interface LoadOptions extends EvaluateOptions, SourceOptions {
  readonly parent?: Instructions;
  /** The file's folder, unless given. */
  readonly base?: string;
  /** The file's own keys, where it is in another syntax, as a POM is. */
  readonly written?: readonly Definition[];
}

interface Loading {
  readonly root: Pick<Instructions, 'file' | 'base' | 'parent'>;
  readonly options: LoadOptions;
  readonly report: Report;
  readonly overridden: Overridden[];
  /** The `-include` that brought in each source so far. */
  readonly included: Map<string, Place>;
}

/** Reads a `.bnd`, `.bndrun`, `.properties` or `.MF` file with everything that it includes. */
export async function loadInstructions(file: string, options: LoadOptions, report: Report): Promise<Instructions> {
  const path = resolve(file);
  const root = { file: path, base: options.base ?? dirname(path), parent: options.parent };
  const loading: Loading = { root, options, report, overridden: [], included: new Map() };
  options.track?.({ kind: 'file', path });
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
  for (const definition of (includers.length === 0 && options.written) || parseSource(source, report)) {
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
  for (const { name } of at(include, () => parseClausesAt(root.base, list))) {
    const place = placeWithin(include, include.raw.indexOf(name));
    const [, marks, target] = /^([-~\s]*)(.*)$/s.exec(name)!;
    const included = await openIncluded(
      { target, isOptional: marks.includes('-'), place, includer: source },
      options,
      report,
    );
    if (included === undefined || !mayInclude(included, chain, place, loading)) continue;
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
  const phrase = `Cyclic or multiple include of ${included.location}`;
  const start = chain.findIndex(({ identity }) => identity === included.identity);
  if (start >= 0) {
    const ring = [...chain.slice(start), included].map(({ location }) => basename(location));
    loading.report(
      error('include-cycle', `${ring[0]} includes itself: ${ring.join(' → ')}`, {
        file,
        line,
        help: 'remove one of these includes',
        phrase,
      }),
    );
    return false;
  }
  const earlier = loading.included.get(included.identity);
  if (earlier) {
    loading.report(
      error('include-repeated', `${basename(included.location)} is included twice`, {
        file,
        line,
        details: [`it is first included on line ${earlier.line} of ${basename(earlier.file ?? '')}`],
        help: 'remove one of the two includes',
        phrase,
      }),
    );
    return false;
  }
  const help = 'include fewer files';
  if (chain.length > LIMITS.includeDepth)
    fail('include-limit', `includes nest deeper than ${LIMITS.includeDepth}`, { file, line, help });
  if (loading.included.set(included.identity, { file, line }).size > LIMITS.includedFiles)
    fail('include-limit', `more than ${LIMITS.includedFiles} files are included`, { file, line, help });
  return true;
}
