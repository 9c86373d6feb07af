import { Namespace, type Requirement, type Resource } from '@nx-bnd/osgi';
import { isFragment, isOptional } from '../matching';
import type { Cause, Failure, Problem, Solution } from '../model';
import { Catalogue, type Rank } from './catalogue';
import { Answer, Choices, Presence } from './choices';
import { ClassSpaces } from './class-space';
import { Consistency, learn } from './consistency';
import { Search, type Budget, type Fact, type Option } from './search';

export const MAX_STEPS = 100_000_000;
const MAX_MISSING = 10;

/** Finds bundles that resolve together whenever there are any, or else says why there are none. */
export function solve(problem: Problem): Solution | Failure {
  const budget = { steps: problem.maxSteps ?? MAX_STEPS };
  const catalogue = new Catalogue(problem);
  const outcome = searchFully(catalogue, budget);
  if (outcome.kind === 'solved') return trim(problem, outcome, budget);
  return outcome.kind === 'exhausted' ? outcome : withFurtherGaps(outcome, catalogue, budget);
}

/** Wiring an optional import, or adding a fragment that no one asks for, can end a conflict. That is tried last. */
function searchFully(catalogue: Catalogue, budget: Budget): Solution | Failure {
  const { outcome, mayMiss } = search(catalogue, budget, { frugal: true });
  if (outcome.kind !== 'impossible' || !mayMiss) return outcome;
  const thorough = search(catalogue, budget, { frugal: false }).outcome;
  return thorough.kind === 'impossible' ? outcome : thorough;
}

function search(
  catalogue: Catalogue,
  budget: Budget,
  { frugal, waived = new Set() }: { frugal: boolean; waived?: ReadonlySet<Requirement> },
): { outcome: Solution | Failure; mayMiss: boolean } {
  const { root, system } = catalogue.problem;
  const choices = new Choices(catalogue, waived);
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

/** Each requirement has taken its best provider. Now bundles that must be there anyway stand in for the others. */
function trim(problem: Problem, solution: Solution, budget: Budget): Solution {
  const narrowed = { ...problem, resources: solution.resources };
  const catalogue = new Catalogue(narrowed);
  const indispensable = new Set<Resource>();
  let hasRivals = false;
  for (const { requirement, requirer, resource } of solution.wires) {
    const offers = catalogue.offersFor(requirement, requirer);
    if (offers.some((offer) => offer.resource !== resource)) hasRivals = true;
    else if (!isOptional(requirement)) indispensable.add(resource);
  }
  if (!hasRivals) return solution;
  const asked = askedFor(problem.root, solution);
  const rank: Rank = (it) =>
    (asked.has(it) ? 0 : 4) + (problem.isListed?.(it) ? 0 : 2) + (indispensable.has(it) ? 0 : 1);
  const trimmed = searchFully(new Catalogue(narrowed, rank), budget);
  return trimmed.kind === 'solved' ? trimmed : solution;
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
  for (let [gap] = causes; waived.size < MAX_MISSING;) {
    if (gap?.kind !== 'missing' || unfillable.includes(gap.need.requirement.namespace)) break;
    const { outcome } = search(catalogue, budget, { frugal: true, waived: waived.add(gap.need.requirement) });
    if (outcome.kind !== 'impossible') break;
    causes.push(...outcome.causes.filter(({ kind }) => kind === 'missing'));
    [gap] = outcome.causes;
  }
  return { ...failure, causes };
}
