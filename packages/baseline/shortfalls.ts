import { displayPath, error, info, warning, type Diagnostic, type Particulars } from '@nx-bnd/diagnostics';
import { formatVersion } from '@nx-bnd/osgi';
import type { Policy } from './apiconfig';
import type { Level } from './compare/change';
import type { ApiFilters } from './filters/api-filters';
import type { NewFilter } from './filters/insert';
import { problemOfVerdict } from './filters/problem';
import type { Declaration } from './fix/declarations';
import type { Raise } from './fix/raise-versions';
import type { ChangeResult } from './types';
import { compareReleases, titleOf, type Verdict } from './verdict';

/** A version that is too low. */
export interface Shortfall {
  readonly verdict: Verdict;
  readonly level: Level;
  /** The changes of that level. */
  readonly causes: readonly ChangeResult[];
  /** Where the version is written. The one that counts comes first. */
  readonly declarations: readonly Declaration[];
}

export interface Handling {
  readonly policy: Policy;
  readonly filters: ApiFilters;
  readonly fix: boolean;
  /** What paths in details start from. */
  readonly root: string;
  /** How the user asks for `--fix`. */
  readonly fixCommand: string;
}

/** What is left to write. Each comes with what to say once it is written. */
export interface Edits {
  readonly raises: Raise[];
  readonly filters: NewFilter[];
  readonly notes: Diagnostic[];
}

const MOST_LISTED = 10;
const REASONS: Readonly<Record<Level, string>> = {
  major: 'has a breaking change',
  minor: 'has new API',
  micro: 'has changed',
};

function listed(texts: readonly string[], most: number): string[] {
  return texts.length > most + 1 ? [...texts.slice(0, most), `and ${texts.length - most} more`] : [...texts];
}

function particulars({ verdict, level, causes, declarations }: Shortfall, root: string): Particulars {
  const place = ({ file, line }: ChangeResult): string =>
    file ? `  (${displayPath(file, root)}${line ? `:${line}` : ''})` : '';
  return {
    file: declarations[0]?.file,
    line: declarations[0]?.line,
    details: listed(
      causes.map((it) => it.message + place(it)),
      MOST_LISTED,
    ),
    phrase:
      verdict.kind === 'bundle'
        ? `The bundle version (${formatVersion(verdict.oldVersion!)}/${formatVersion(verdict.newVersion!)}) is too low`
        : `Baseline mismatch for package ${verdict.name}, ${level.toUpperCase()} change`,
  };
}

/** The declarations to rewrite: the one that counts, and those that repeat it. None if it cannot be rewritten. */
function rewritable({ verdict, declarations }: Shortfall): Declaration[] {
  const written = declarations[0]?.version;
  // A JAR that is older than its sources has a lower version than they declare. Any other difference means a wrong guess.
  if (!written || compareReleases(written, verdict.newVersion!) < 0) return [];
  return declarations.filter(({ version }) => version && compareReleases(version, written) === 0);
}

function advice(shortfall: Shortfall, { fix, fixCommand }: Handling): string {
  const undo = shortfall.level === 'major' ? ', or undo the change' : '';
  if (rewritable(shortfall).length > 0) return `run \`${fixCommand}\`${undo}`;
  if (!fix) return `raise the version${undo}`;
  return shortfall.declarations.length > 0
    ? 'raise it by hand: --fix cannot rewrite a version that is computed'
    : 'raise it by hand: --fix found no place in the project that declares it';
}

/** Filters or fixes a version that is too low, as the rules for its level say, or else gives the problem to report. */
export function handleShortfall(shortfall: Shortfall, handling: Handling, edits: Edits): Diagnostic | undefined {
  const { verdict, level, causes } = shortfall;
  const mode = handling.policy[level].error ?? 'error';
  const problem = problemOfVerdict(verdict, level);
  if (handling.filters.cover([problem]) || mode === 'ignore') return undefined;
  const [from, to] = [formatVersion(verdict.newVersion!), formatVersion(verdict.required!)];
  const message = `${titleOf(verdict)} ${REASONS[level]}, so ${from} must become ${to}`;
  const about = particulars(shortfall, handling.root);
  if (mode === 'filter') {
    const changes = listed(
      causes.map((it) => it.message),
      3,
    ).join('; ');
    edits.filters.push({ ...problem, comment: `Suppressed by .apiconfig: ${message}: ${changes}` });
    const help = 'commit the new filter, so that it shows in review';
    edits.notes.push(info('problem-filtered', message, { details: about.details, file: handling.filters.file, help }));
  } else if (handling.fix && rewritable(shortfall).length > 0) {
    edits.raises.push(...rewritable(shortfall).map((declaration) => ({ declaration, to: verdict.required! })));
    edits.notes.push(info('version-raised', `${titleOf(verdict)} ${REASONS[level]}, so ${from} became ${to}`, about));
  } else {
    const help = advice(shortfall, handling);
    return (mode === 'error' ? error : warning)('version-too-low', message, { ...about, help });
  }
  return undefined;
}
