import { Namespace, splitList, type Capability, type Resource } from '@nx-bnd/osgi';
import { obtain } from '../collections';
import { isReexport, nameOf } from '../matching';
import type { Cause, Exposure } from '../model';
import { chainTo, type Answer } from './choices';
import type { ClassSpaces, Source, Space } from './class-space';
import { LAST_TIER, type Budget, type Fact, type Nogood } from './search';

/** A source that a bundle is exposed to, and the one whose `uses` led there. */
interface Step {
  readonly source: Source;
  readonly before?: Step;
}

/** A rule that the wiring breaks, and the decisions that it rests on. */
export interface Breach {
  readonly facts: ReadonlySet<Fact<Cause>>;
  readonly cause: Cause;
  /** The decisions to change, the last one by preference. */
  readonly yielding: readonly Answer[];
}

/** Checks what only a complete wiring shows: substitution (OSGi Core §3.6.6) and `uses` (§3.7.6). */
export class Consistency {
  private readonly uses = new Map<Capability, string[]>();

  constructor(
    private readonly classes: ClassSpaces,
    private readonly budget: Budget,
  ) {}

  breaches(): Breach[] {
    const spaces = [...this.classes.spaces.values()];
    const misplaced = spaces.flatMap((space) => [...this.substitutions(space), ...this.doubleImports(space)]);
    if (misplaced.length > 0) return misplaced;
    // Only a package that two bundles export can be in conflict, and in most applications there is none.
    const exported = new Set<string>();
    const contested = new Set<string>();
    for (const { exports } of spaces)
      for (const name of exports.keys()) (exported.has(name) ? contested : exported).add(name);
    return contested.size === 0 ? [] : spaces.flatMap((space) => this.conflicts(space, contested));
  }

  private *substitutions({ imports }: Space): Iterable<Breach> {
    for (const [name, answers] of imports)
      for (const answer of answers) {
        const { provider } = answer.wire!;
        const own = this.classes.spaces.get(provider)?.imports.get(name);
        const substitute = own?.find(({ wire }) => wire!.provider !== provider);
        if (substitute === undefined || own!.includes(answer)) continue;
        const chain = [...chainTo(answer.choice.owner), answer.wire!];
        const cause: Cause = { kind: 'substituted', chain, substitute: substitute.wire! };
        yield { facts: new Set([answer, substitute]), cause, yielding: [answer] };
      }
  }

  /** A host and its fragments share one class loader, so they must import a package from one place. */
  private *doubleImports({ imports, presence }: Space): Iterable<Breach> {
    for (const [packageName, [first, ...others]] of imports) {
      const other = others.find(({ wire }) => wire!.provider !== first.wire!.provider);
      if (other === undefined) continue;
      const exposure = ({ wire }: Answer): Exposure => ({ wires: [wire!], source: wire! });
      const exposures = [exposure(first), exposure(other)] as const;
      const cause: Cause = {
        kind: 'uses',
        chain: chainTo(presence),
        bundle: presence.resource,
        packageName,
        exposures,
      };
      yield { facts: new Set([first, other]), cause, yielding: [other] };
    }
  }

  private conflicts(space: Space, contested: ReadonlySet<string>): Breach[] {
    const { classes } = this;
    const bundle = space.presence.resource;
    const requiredNames = classes.requiredNames(bundle);
    const atStake = new Set(
      [...space.imports.keys(), ...space.exports.keys(), ...requiredNames].filter((it) => contested.has(it)),
    );
    if (atStake.size === 0) return [];
    const steps: Step[] = [
      ...[...space.imports.keys()].flatMap((name) => classes.view(bundle, name)),
      ...[...requiredNames].flatMap((name) => classes.required(bundle, name)),
      ...space.generics.map((answer) => ({ ...answer.wire!, route: [answer] })),
    ].map((source) => ({ source }));
    const visited = new Map<Resource, Set<Capability>>();
    const breaches: Breach[] = [];
    for (const step of steps) {
      const { provider, capability } = step.source;
      const seen = obtain(visited, provider, () => new Set());
      if (provider === bundle || seen.has(capability)) continue;
      seen.add(capability);
      for (const name of obtain(this.uses, capability, () => splitList(capability.directives.get('uses')))) {
        this.budget.steps--;
        const used = classes.used(provider, name);
        if (atStake.has(name) && !areCompatible(classes.view(bundle, name), used)) {
          atStake.delete(name);
          breaches.push(this.conflict(space, name, used, step));
        }
        for (const source of used) steps.push({ source, before: step });
      }
    }
    return breaches;
  }

  private conflict({ presence }: Space, packageName: string, used: readonly Source[], last: Step): Breach {
    const bundle = presence.resource;
    const seen = this.classes.view(bundle, packageName);
    const foreign = (sources: readonly Source[], others: readonly Source[]): Source =>
      sources.find(({ provider }) => !others.some((other) => other.provider === provider))!;
    const path = [foreign(used, seen)];
    for (let step: Step | undefined = last; step; step = step.before) path.unshift(step.source);
    const facts = new Set<Fact<Cause>>([presence]);
    this.support(bundle, packageName, facts);
    path.forEach(({ capability, route }, index) => {
      for (const answer of route) facts.add(answer);
      if (capability.namespace === Namespace.package)
        this.support(path[index - 1]?.provider ?? bundle, nameOf(capability), facts);
    });
    const exposure = (sources: readonly Source[]): Exposure => ({
      wires: sources.flatMap(({ route }) => route.map(({ wire }) => wire!)),
      source: sources.at(-1)!,
    });
    const exposures = [exposure([foreign(seen, used)]), exposure(path)] as const;
    const cause: Cause = { kind: 'uses', chain: chainTo(presence), bundle, packageName, exposures };
    return { facts, cause, yielding: path.flatMap(({ route }) => route) };
  }

  /** Adds every decision that the view of `name` from `start` depends on. */
  private support(start: Resource, name: string, facts: Set<Fact<Cause>>): void {
    const reached = new Set([start]);
    for (const bundle of reached) {
      const seesAll = bundle === start || this.classes.spaces.get(bundle)?.exports.has(name);
      const bearing = this.classes.bearingOn(bundle, name);
      this.budget.steps -= bearing.length;
      for (const answer of bearing) {
        const { wire, choice } = answer;
        if (!seesAll && choice.requirement && !isReexport(choice.requirement)) continue;
        facts.add(answer);
        if (wire && !choice.fragment) reached.add(wire.provider);
      }
    }
  }
}

/** A part of a split package agrees with the whole. */
function areCompatible(left: readonly Source[], right: readonly Source[]): boolean {
  const within = (part: readonly Source[], whole: readonly Source[]): boolean =>
    part.every(({ provider }) => whole.some((source) => source.provider === provider));
  return within(left, right) || within(right, left);
}

/**
 * Turns a breach into a nogood. Like Felix and so like bnd, the search will keep the copy that a bundle sees itself,
 * and first look for another provider at the far end of the chain.
 */
export function learn({ cause, yielding }: Breach, facts: readonly Fact<Cause>[]): Nogood<Cause> {
  yielding.forEach(({ choice }, index) => (choice.tier = Math.max(choice.tier, Math.min(index + 1, LAST_TIER - 1))));
  return { facts, cause };
}
