import type { Entries } from '@nx-bnd/archive';
import { nearest } from '@nx-bnd/diagnostics';
import { badArgument, selector, type MacroCall, type Selector } from '@nx-bnd/instructions';
import type { Analysis, Build } from '../types';

export interface AnalyserCall extends MacroCall {
  readonly build: Build;
  readonly entries: Entries;
  readonly analysis: Partial<Analysis>;
}

export const TOO_EARLY = 'use it in a header or in a preprocessed file, not where the content is chosen';

export function namesOf(named: readonly { name: string }[] = []): string[] {
  return named.map(({ name }) => name);
}

/** A query either `holds`, or gives the `names` of which one must match the pattern that follows it. */
export type Queries<T> = Readonly<
  Record<string, { holds(subject: T): boolean } | { names(subject: T): Iterable<string> }>
>;

function selects(pattern: Selector, names: Iterable<string>): boolean {
  for (const name of names) if (pattern.matches(name)) return !pattern.negated;
  return pattern.negated;
}

/** One test for each query in `args`. */
export function parseQueries<T>(args: readonly string[], queries: Queries<T>): ((subject: T) => boolean)[] {
  const tests: ((subject: T) => boolean)[] = [];
  for (const rest = args.map((it) => it.trim()); rest.length > 0;) {
    const word = rest.shift()!.toUpperCase();
    if (!Object.hasOwn(queries, word)) {
      const meant = nearest(word, Object.keys(queries));
      badArgument(
        `${word} is not a query`,
        meant ? `did you mean ${meant}?` : `use ${Object.keys(queries).join(', ')}`,
      );
    }
    const query = queries[word];
    if ('holds' in query) tests.push(query.holds);
    else {
      const pattern = selector(rest.shift() ?? badArgument(`${word} needs a pattern`, `write ${word};com.example.*`));
      tests.push((subject) => selects(pattern, query.names(subject)));
    }
  }
  return tests;
}
