import { fail } from '@nx-bnd/diagnostics';
import { mergedKeys } from '@nx-bnd/instructions';
import { clause, formatClauses, type Clause } from '@nx-bnd/osgi';
import type { Application } from '@nx-bnd/resolver';

/** bnd's testers. Ours takes their place, and runs what any of them can. */
export const TESTERS = ['biz.aQute.tester', 'biz.aQute.tester.junit-platform', 'biz.aQute.junit'];

/** The oldest of them is also where its tests get JUnit from, by way of `-runpath`. */
const TESTER_WITH_JUNIT = 'biz.aQute.junit';
const JUNIT_BUNDLE = 'org.apache.servicemix.bundles.junit';

/** The name in an entry of `-runbundles`, or in a requirement of one bundle. */
function namedBy({ name, params }: Clause): string {
  return params.get('id') ?? /\(osgi\.identity=([^)]+)\)/.exec(params.get('filter:') ?? '')?.[1] ?? name;
}

/** The keys to lay over a run's own for its tester's sake. bnd carries its testers inside, so no repository need have them. */
export async function keysForTester({ settings, stock }: Application): Promise<Record<string, string>> {
  const [tester] = settings.clauses('-tester');
  if (tester && !TESTERS.includes(tester.name))
    fail('test-tester', `-tester names ${tester.name}, which is a plugin for bnd and cannot run here`, {
      ...tester.place,
      help: `nx-bnd does the work of ${TESTERS.join(', ')}: remove -tester if the tests are JUnit's`,
    });
  const isAbsent = (name: string): boolean =>
    TESTERS.includes(name) && !stock.bundles.some(({ resource }) => resource.symbolicName === name);
  const keys: Record<string, string> = {};
  const named = new Set(tester ? [tester.name] : []);
  for (const key of ['-runbundles', '-runrequires', '-runpath'].flatMap((it) => mergedKeys(settings, it))) {
    // Where it is to be resolved anew, -runbundles may be a macro that reports an error.
    if (settings.definition(key)?.raw.includes('${error')) continue;
    const clauses = settings.clauses(key);
    for (const it of clauses) named.add(namedBy(it));
    const kept = clauses.filter((it) => !isAbsent(namedBy(it)));
    if (kept.length < clauses.length) keys[key] = formatClauses(kept);
  }
  if (!named.has(TESTER_WITH_JUNIT)) return keys;
  if (!isAbsent(TESTER_WITH_JUNIT))
    return tester?.name === TESTER_WITH_JUNIT ? { ...keys, '-runpath.tester': TESTER_WITH_JUNIT } : keys;
  if ([...named].some((name) => !TESTERS.includes(name) && /junit/i.test(name))) return keys;
  const library = (await stock.find(clause(JUNIT_BUNDLE)))
    ? ''
    : `org.apache.servicemix.bundles:${JUNIT_BUNDLE}:4.13.2_1`;
  return { ...keys, '-runpath.tester': JUNIT_BUNDLE, '-runlibraries.tester': library };
}
