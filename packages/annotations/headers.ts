import { compareText } from '@nx-bnd/files';
import type { PlacedClause, Settings } from '@nx-bnd/instructions';
import { formatClause, parseClauses } from '@nx-bnd/osgi';
import type { Culprit } from './context';

export const PROVIDE_CAPABILITY = 'Provide-Capability';
export const REQUIRE_CAPABILITY = 'Require-Capability';

/** A clause, or the whole text, that an annotation adds to a header. */
export interface Addition {
  readonly header: string;
  readonly value: string;
  readonly source: Culprit;
  /**
   * If true, it is dropped when the instructions hold an equal clause. If false, only when their whole header
   * equals it.
   */
  readonly isImplied?: boolean;
}

/** Each value once, and sorted, so that the order of the classes cannot matter. */
function additionsTo(header: string, additions: readonly Addition[]): Addition[] {
  const byValue = new Map(additions.filter((it) => it.header === header).map((it) => [it.value, it]));
  return [...byValue.values()].sort((a, b) => compareText(a.value, b.value));
}

/** The written clauses of a header, then the added ones that it lacks. */
export function clausesOf(header: string, additions: readonly Addition[], settings: Settings): PlacedClause[] {
  const written = settings.clauses(header);
  const known = new Set(written.map(formatClause));
  const added = additionsTo(header, additions).filter(
    ({ value, isImplied }) => !(known.has(value) && (isImplied || written.length === 1)),
  );
  return [
    ...written,
    ...added.flatMap(({ value, source }) =>
      (source.attempt(() => parseClauses(value)) ?? []).map((clause) => ({
        ...clause,
        // The place is a getter, since finding it reads the Java source.
        get place() {
          return source.place;
        },
      })),
    ),
  ];
}

/** The whole value of each header that has additions. */
export function mergeHeaders(additions: readonly Addition[], settings: Settings): Map<string, string> {
  const merge = (header: string): string[] => {
    if (header === PROVIDE_CAPABILITY || header === REQUIRE_CAPABILITY)
      return clausesOf(header, additions, settings).map(formatClause);
    const written = settings.get(header)?.trim();
    const added = additionsTo(header, additions).map(({ value }) => value);
    return !written || added.includes(written) ? added : [written, ...added];
  };
  return new Map(Array.from(new Set(additions.map((it) => it.header)), (header) => [header, merge(header).join(',')]));
}
