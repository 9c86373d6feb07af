// What the ledger keeps of each class, so that the next build need not scan it.
import type { ClassSummary, ClassTraits } from '@nx-bnd/classfile';
import { remembered } from '@nx-bnd/files';

type List = readonly string[];
const LISTS = ['referred', 'exposed', 'foreignInterfaces', 'annotationTypes'] as const;
type SavedTraits = Omit<ClassTraits, (typeof LISTS)[number]> & { readonly lists: readonly number[] };

/**
 * Many classes have the same traits, and many traits the same lists, so each is stored once and referred to
 * by index.
 */
export interface SavedSummaries {
  readonly lists: readonly List[];
  readonly traits: readonly SavedTraits[];
  /**
   * Two numbers for each file: the length of its class's name (0 if it has no summary), and the index of its
   * traits.
   */
  readonly classes: readonly number[];
}

const SUFFIX = '.class'.length;

function indexIn<T>(indexes: Map<T, number>, value: T): number {
  return remembered(indexes, value, () => indexes.size);
}

/** A class's name is saved as a length, to be cut from the end of its path. A misplaced class is therefore left out. */
export function saveSummaries(paths: List, summaryAt: (position: number) => ClassSummary | undefined): SavedSummaries {
  const traits = new Map<ClassTraits, number>();
  const lists = new Map<List, number>();
  const classes: number[] = [];
  paths.forEach((path, position) => {
    const summary = summaryAt(position);
    if (summary && path.slice(-SUFFIX - summary.name.length, -SUFFIX) === summary.name)
      classes.push(summary.name.length, indexIn(traits, summary.traits));
    else classes.push(0, 0);
  });
  const kept = Array.from(traits.keys(), (it) => ({
    package: it.package,
    major: it.major,
    access: it.access,
    reflection: it.reflection,
    lists: LISTS.map((list) => indexIn(lists, it[list])),
  }));
  return { lists: [...lists.keys()], traits: kept, classes };
}

/** Gives the summary of the file that had `position` when the summaries were saved. */
export function restoreSummaries({
  lists,
  traits,
  classes,
}: SavedSummaries): (path: string, position: number) => ClassSummary | undefined {
  const all = traits.map((it): ClassTraits => ({
    package: it.package,
    major: it.major,
    access: it.access,
    referred: lists[it.lists[0]],
    exposed: lists[it.lists[1]],
    foreignInterfaces: lists[it.lists[2]],
    annotationTypes: lists[it.lists[3]],
    reflection: it.reflection,
  }));
  return (path, position) => {
    const length = classes[position * 2];
    return length === 0
      ? undefined
      : { name: path.slice(-SUFFIX - length, -SUFFIX), traits: all[classes[position * 2 + 1]] };
  };
}
