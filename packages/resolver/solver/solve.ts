import { Namespace, type Requirement, type Resource } from '@nx-bnd/osgi';
import { demandOf, isFragment, isSingleton } from '../matching';
import type { Cause, Failure, Problem, Solution, Wire } from '../model';
import { Catalogue, type Rank } from './catalogue';
import { Answer, Choices, Presence, type Rules } from './choices';
import { ClassSpaces } from './class-space';
import { Consistency, learn } from './consistency';
import { Search, type Budget, type Fact, type Option } from './search';

export const MAX_STEPS = 100_000_000;
const MAX_MISSING = 10;
/** Many bundles may lack the same thing, and each takes a search to find. */
const MAX_WAIVED = 60;

/** Finds bundles that resolve together whenever there are any, or else says why there are none. */
export function solve(problem: Problem): Solution | Failure {
  const budget = { steps: problem.maxSteps ?? MAX_STEPS };
  const catalogue = new Catalogue(problem);
  const outcome = searchFully(catalogue, budget);
  if (outcome.kind === 'solved') return refine(catalogue, outcome, budget);
  return outcome.kind === 'exhausted' ? outcome : withFurtherGaps(outcome, catalogue, budget);
}

function searchFully(catalogue: Catalogue, budget: Budget): Solution | Failure {
  let { outcome, mayMiss } = withShare(budget, 1 / 20, (share) => search(catalogue, share, { frugal: true }));
  if (outcome.kind === 'exhausted') {
    const uniform = withShare(budget, 1 / 2, (share) => searchUniform(catalogue, share));
    if (uniform) return uniform;
    ({ outcome, mayMiss } = search(catalogue, budget, { frugal: true }));
  }
  if (outcome.kind !== 'impossible' || !mayMiss) return outcome;
  const thorough = search(catalogue, budget, { frugal: false }).outcome;
  return thorough.kind === 'impossible' ? outcome : thorough;
}

function withShare<Result>(budget: Budget, fraction: number, work: (share: Budget) => Result): Result {
  const granted = Math.ceil(budget.steps * fraction);
  const share = { steps: granted };
  const result = work(share);
  budget.steps -= granted - share.steps;
  return result;
}

/**
 * Mending `uses` conflicts wire by wire takes too long where hundreds of bundles must agree on an older version.
 * So this treats every bundle as a singleton, but for those that prove to be needed twice.
 */
function searchUniform(catalogue: Catalogue, budget: Budget): Solution | undefined {
  const twice = new Set<string>();
  const isExclusive = (resource: Resource): boolean => isSingleton(resource) || !twice.has(resource.symbolicName);
  for (;;) {
    const { outcome } = search(catalogue, budget, { frugal: true, isExclusive });
    if (outcome.kind !== 'impossible') return outcome.kind === 'solved' ? outcome : undefined;
    const rivals = outcome.causes.flatMap((cause) => (cause.kind === 'singleton' ? cause.rivals : []));
    const freed = rivals.filter(({ resource }) => !isSingleton(resource));
    if (freed.length === 0) return undefined;
    for (const { resource } of freed) twice.add(resource.symbolicName);
  }
}

interface Manner extends Partial<Rules> {
  /** Wiring an optional import, or adding a fragment that no one asks for, can end a conflict. This forgoes both. */
  readonly frugal: boolean;
}

/** `mayMiss`: being frugal may have cost a solution. */
function search(
  catalogue: Catalogue,
  budget: Budget,
  { frugal, waived = new Set(), isExclusive = isSingleton }: Manner,
): { outcome: Solution | Failure; mayMiss: boolean } {
  const { root, system } = catalogue.problem;
  const choices = new Choices(catalogue, { waived, isExclusive });
  const given = [choices.present(root), choices.present(system)];
  const presencesIn = (taken: readonly Option<Cause>[]): Presence[] =>
    [...new Set(taken.flatMap(({ facts }) => facts))].filter(
      (fact): fact is Presence => fact instanceof Presence && fact.depth > 0 && fact.resource === fact.host,
    );
  let mayMiss = false;
  const counts = (fact: Fact<Cause>): boolean => {
    const isAbstention = frugal && fact instanceof Answer && fact.facts.length === 1;
    mayMiss ||= isAbstention && fact.choice.options.length > 1;
    return !isAbstention;
  };
  const verdict = new Search(given, budget).run((taken) => {
    const hosts = [...given, ...presencesIn(taken).filter(({ resource }) => !isFragment(resource))];
    budget.steps -= hosts.reduce((sum, { resource }) => sum + resource.capabilities.length, 0);
    const breaches = new Consistency(new ClassSpaces(catalogue, hosts, taken as Answer[]), budget).breaches();
    return breaches.map((breach) => learn(breach, [...breach.facts].filter(counts)));
  });
  if (verdict.kind !== 'solved') return { outcome: verdict, mayMiss };
  const resources = presencesIn(verdict.taken).map(({ resource }) => resource);
  const wires = (verdict.taken as Answer[]).flatMap(({ wire }) => wire ?? []);
  return { outcome: { kind: 'solved', resources, wires }, mayMiss };
}

/**
 * Each requirement has taken its best provider. As in bnd, what the run asks for now goes before those, and then
 * bundles that must be there anyway stand in for the others.
 */
function refine(catalogue: Catalogue, first: Solution, budget: Budget): Solution {
  const { problem } = catalogue;
  const again = (ranked: Catalogue, fallback: Solution): Solution => {
    const outcome = searchFully(ranked, budget);
    return outcome.kind === 'solved' ? outcome : fallback;
  };
  const hasRival = ({ requirement, requirer, resource }: Wire, among: ReadonlySet<Resource>): boolean =>
    catalogue.offersFor(requirement, requirer).some((it) => it.resource !== resource && among.has(it.resource));

  const asked = askedFor(problem.root, first);
  const byAsking: Rank = (resource) => (asked.has(resource) ? 0 : 8);
  const second = first.wires.some((wire) => hasRival(wire, asked))
    ? again(new Catalogue(problem, byAsking), first)
    : first;

  const chosen = new Set(second.resources);
  const unrivalled = second.wires.filter((wire) => !hasRival(wire, chosen));
  if (unrivalled.length === second.wires.length) return second;
  const indispensable = new Set(unrivalled.map(({ resource }) => resource));
  const listed = new Set(second.resources.filter((resource) => problem.isListed?.(resource)));
  // A bundle that is there only as a fragment's host gives way to a release of it that has another use.
  const used = new Set(
    second.wires.flatMap((it) => (it.requirement.namespace === Namespace.host ? [] : [it.resource])),
  );
  const rank: Rank = (it) =>
    byAsking(it) + (listed.has(it) ? 0 : 4) + (indispensable.has(it) ? 0 : 2) + (used.has(it) ? 0 : 1);
  return again(new Catalogue({ ...problem, resources: second.resources }, rank), second);
}

/** What the run names, and the bundles that those require by name. */
function askedFor(root: Resource, { wires }: Solution): Set<Resource> {
  const asked = new Set([root]);
  for (const bundle of asked)
    for (const { requirer, requirement, resource, provider } of wires)
      if (requirer === bundle && (bundle === root || requirement.namespace === Namespace.bundle))
        asked.add(resource).add(provider);
  return asked;
}

/** Pretends that the first gap is filled and looks again, so that one run names all that is missing. */
function withFurtherGaps(failure: Failure, catalogue: Catalogue, budget: Budget): Failure {
  const causes = [...failure.causes];
  const waived = new Set<Requirement>();
  const unfillable: readonly string[] = [Namespace.platform, Namespace.native, Namespace.host];
  for (let [gap] = causes; waived.size < MAX_WAIVED && new Set([...waived].map(demandOf)).size < MAX_MISSING;) {
    if (gap?.kind !== 'missing' || unfillable.includes(gap.need.requirement.namespace)) break;
    const { outcome } = search(catalogue, budget, { frugal: true, waived: waived.add(gap.need.requirement) });
    if (outcome.kind !== 'impossible') break;
    causes.push(...outcome.causes.filter(({ kind }) => kind === 'missing'));
    [gap] = outcome.causes;
  }
  return { ...failure, causes };
}
