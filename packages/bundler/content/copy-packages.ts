import { basename } from 'node:path';
import type { Archive, Entry } from '@nx-bnd/archive';
import { error, warning, type Report } from '@nx-bnd/diagnostics';
import { isSelected, selectors, type Selector } from '@nx-bnd/instructions';
import { splitList } from '@nx-bnd/osgi';
import type { Classpath } from '../classpath';

/** A folder of the class path, with the entries that hold files in it. */
export interface Candidate {
  readonly folder: string;
  readonly holders: readonly Archive[];
}

export function candidateFor(classpath: Classpath, folder: string): Candidate {
  return { folder, holders: classpath.archives.filter(({ folders }) => folders.has(folder)) };
}

/** The holders that the selector's `from:` directive allows. */
export function allowedHolders({ holders }: Candidate, { params }: Selector): readonly Archive[] {
  if (!params.has('from:')) return holders;
  const allowed = selectors(splitList(params.get('from:')));
  return holders.filter(({ name }) => isSelected(allowed, name));
}

/** The holders to copy from. Of two files with one name, the earlier holder's stays. */
const SPLIT_STRATEGIES: Readonly<Record<string, (holders: readonly Archive[]) => readonly Archive[]>> = {
  'merge-first': (holders) => holders,
  'merge-last': (holders) => holders.toReversed(),
  first: (holders) => holders.slice(0, 1),
  error: (holders) => holders,
};

function reportSplit({ folder, holders }: Candidate, selector: Selector, report: Report): void {
  const strategy = selector.params.get('-split-package:');
  if (holders.length < 2 || (strategy !== undefined && strategy !== 'error')) return;
  const problem = strategy === 'error' ? error : warning;
  const origins = [...new Set(holders.map(({ origin }) => origin))];
  const short = origins.map((origin) => basename(origin));
  const names = new Set(short).size === short.length ? short : origins;
  const [cause, help] =
    origins.length === 1
      ? [`comes twice, since ${origins[0]} is on the class path twice`, 'name it only once']
      : [
          `is split over ${names.join(' and ')}`,
          'say which files to take, with -split-package:=merge-first, merge-last or first, or with from:=NAME',
        ];
  report(
    problem('split-package', `the package ${folder.replaceAll('/', '.')} ${cause}`, {
      ...selector.place,
      help,
      phrase: `Split package, multiple jars provide the same package:${folder}\nUse Import/Export Package directive -split-package:=(merge-first|merge-last|error|first) to get rid of this warning`,
    }),
  );
}

/** Copies a package's files, but not its subfolders. `quiet` merges a split package without a word. */
export function copyPackage(
  candidate: Candidate,
  selector: Selector,
  into: Map<string, Entry>,
  report: Report,
  quiet = false,
): void {
  const strategy = selector.params.get('-split-package:') ?? 'merge-first';
  if (!Object.hasOwn(SPLIT_STRATEGIES, strategy))
    return report(
      error('bad-directive', `-split-package:=${strategy} is not a strategy`, {
        ...selector.place,
        help: `use ${Object.keys(SPLIT_STRATEGIES).join(', ')}`,
        phrase: `Invalid strategy for split-package: ${strategy}`,
      }),
    );
  if (!quiet) reportSplit(candidate, selector, report);
  for (const holder of SPLIT_STRATEGIES[strategy](candidate.holders).toReversed())
    for (const path of holder.folders.get(candidate.folder) ?? []) into.set(path, holder.entries.get(path)!);
}
