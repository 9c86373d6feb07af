import { compareText, remembered } from '@nx-bnd/files';

/** One thing that a file says, in a form that is free of order, quoting and layout. */
export interface Fact {
  /** A header's name, an element's path, or a key. */
  readonly subject: string;
  /** The name of a clause, where the subject is a list of them. */
  readonly name?: string;
  readonly value: string;
}

/** `old` is missing for what was added, and `new` for what was removed. */
export interface Difference {
  /** The path in the archive. A path in a nested archive reads `lib/a.jar!/b.txt`. */
  readonly entry: string;
  /** A header's name, an element's path, a key or a line. Missing where the entry differs as a whole. */
  readonly subject?: string;
  /** The name of the clause that differs, such as a package. */
  readonly name?: string;
  readonly old?: string;
  readonly new?: string;
}

export interface CompareOptions {
  /** Time stamps of either side, such as `202401311205`. Each counts as equal to the others, wherever it stands. */
  readonly stamps?: readonly string[];
}

export function withoutStamps(text: string, { stamps = [] }: CompareOptions): string {
  return stamps.reduce((masked, stamp) => masked.replaceAll(stamp, '\0'), text);
}

/** Equal facts cancel out. Of the rest, two with the same subject and name are one that changed. */
export function compareFacts(
  entry: string,
  old: readonly Fact[],
  now: readonly Fact[],
  options: CompareOptions,
): Difference[] {
  const groups = new Map<string, { removed: Fact[]; added: Fact[] }>();
  const groupOf = ({ subject, name }: Fact): { removed: Fact[]; added: Fact[] } =>
    remembered(groups, `${subject}\0${name ?? ''}`, () => ({ removed: [], added: [] }));
  for (const fact of old) groupOf(fact).removed.push(fact);
  for (const fact of now) {
    const { removed, added } = groupOf(fact);
    const value = withoutStamps(fact.value, options);
    const twin = removed.findIndex((other) => withoutStamps(other.value, options) === value);
    if (twin < 0) added.push(fact);
    else removed.splice(twin, 1);
  }
  return [...groups]
    .sort(([left], [right]) => compareText(left, right))
    .flatMap(([, { removed, added }]) =>
      Array.from({ length: Math.max(removed.length, added.length) }, (_, index) => {
        const { subject, name } = removed[index] ?? added[index];
        return { entry, subject, name, old: removed[index]?.value, new: added[index]?.value };
      }),
    );
}
