// A complete search with nogood learning and backjumping. It knows nothing of OSGi.

/** Something that is true or not yet known: a bundle is present, a requirement has this provider. */
export class Fact<Cause> {
  /** The number of the decision that made it true, from 1. It is 0 for what is given, and -1 while unknown. */
  depth = -1;
  /** The option that made it true. */
  by?: Option<Cause>;
  readonly nogoods: Nogood<Cause>[] = [];
  private opened?: readonly Choice<Cause>[];

  /** `open` is called when the fact first holds, so only what the search visits is ever built. */
  constructor(private readonly open?: () => readonly Choice<Cause>[]) {}

  get holds(): boolean {
    return this.depth >= 0;
  }

  get choices(): readonly Choice<Cause>[] {
    return (this.opened ??= this.open?.() ?? []);
  }
}

export class Option<Cause> extends Fact<Cause> {
  /** Itself, and all that it implies. */
  readonly facts: readonly Fact<Cause>[];

  constructor(
    readonly choice: Choice<Cause>,
    implies: readonly Fact<Cause>[],
  ) {
    super();
    this.facts = [this, ...implies];
  }
}

/** While `owner` holds, one of the options must. */
export interface Choice<Cause> {
  readonly owner: Fact<Cause>;
  /** The best first. */
  readonly options: Option<Cause>[];
  /** Choices of a later tier are made later, so they are the first to give way. */
  tier: number;
  /** Why it has no options, if it has none. */
  readonly lack?: () => Cause;
}

/** Facts that cannot all hold. It has a cause of its own, or follows from others. */
export interface Nogood<Cause> {
  readonly facts: readonly Fact<Cause>[];
  cause?: Cause;
  /** Gives `cause` when the nogood is first broken, while its facts hold. */
  readonly explain?: () => Cause;
  readonly from?: readonly Nogood<Cause>[];
}

export const LAST_TIER = 7;

export function forbid<Cause>(nogood: Nogood<Cause>): Nogood<Cause> {
  for (const fact of nogood.facts) fact.nogoods.push(nogood);
  return nogood;
}

/** Shared by all searches of one resolution. Steps, unlike seconds, give every machine the same answer. */
export interface Budget {
  steps: number;
}

export type Verdict<Cause> =
  | { readonly kind: 'solved'; readonly taken: readonly Option<Cause>[] }
  | { readonly kind: 'impossible' | 'exhausted'; readonly causes: readonly Cause[] };

interface Decision<Cause> {
  readonly option: Option<Cause>;
  readonly asserted: readonly Fact<Cause>[];
  /** For each tier, the length of its queue and how much of it was done, just before. */
  readonly marks: readonly number[];
}

export class Search<Cause> {
  private readonly queues = Array.from({ length: LAST_TIER + 1 }, () => ({ choices: [] as Choice<Cause>[], done: 0 }));
  private readonly decisions: Decision<Cause>[] = [];
  private latest?: Nogood<Cause>;

  constructor(
    private readonly given: readonly Fact<Cause>[],
    private readonly budget: Budget,
  ) {}

  /** `judge` sees each complete set of decisions, and returns the nogoods that it breaks. It may change tiers. */
  run(judge: (taken: readonly Option<Cause>[]) => readonly Nogood<Cause>[]): Verdict<Cause> {
    for (const fact of this.given) fact.depth = 0;
    this.restart();
    while (this.budget.steps > 0) {
      const choice = this.nextChoice();
      if (choice === undefined) {
        const taken = this.decisions.map(({ option }) => option);
        const broken = judge(taken);
        if (broken.length === 0) return { kind: 'solved', taken };
        for (const nogood of broken) this.latest = forbid(nogood);
        const fatal = broken.find(({ facts }) => facts.every(({ depth }) => depth === 0));
        if (fatal) return { kind: 'impossible', causes: causesOf(fatal) };
        this.restart();
        continue;
      }
      const deadEnd = this.decide(choice);
      if (deadEnd === undefined) continue;
      this.latest = forbid(deadEnd);
      const depth = deadEnd.facts.reduce((deepest, fact) => Math.max(deepest, fact.depth), 0);
      if (depth === 0) return { kind: 'impossible', causes: causesOf(deadEnd) };
      this.undoTo(depth - 1);
    }
    return { kind: 'exhausted', causes: this.latest ? causesOf(this.latest) : [] };
  }

  private nextChoice(): Choice<Cause> | undefined {
    const queue = this.queues.find(({ choices, done }) => done < choices.length);
    return queue?.choices[queue.done];
  }

  /** Takes the best option that no nogood forbids. If there is none, returns the facts that are to blame. */
  private decide(choice: Choice<Cause>): Nogood<Cause> | undefined {
    const blamed = new Set([choice.owner]);
    const from: Nogood<Cause>[] = [];
    for (const option of choice.options) {
      const asserted = option.facts.filter((fact) => !fact.holds);
      for (const fact of asserted) {
        fact.depth = this.decisions.length + 1;
        fact.by = option;
      }
      const broken = this.firstBroken(asserted);
      if (broken === undefined) return void this.commit(option, asserted);
      broken.cause ??= broken.explain?.();
      for (const fact of asserted) fact.depth = -1;
      for (const fact of broken.facts) if (!option.facts.includes(fact)) blamed.add(fact);
      this.budget.steps -= broken.facts.length;
      from.push(broken);
    }
    return { facts: [...blamed], from, cause: from.length === 0 ? choice.lack?.() : undefined };
  }

  private firstBroken(asserted: readonly Fact<Cause>[]): Nogood<Cause> | undefined {
    for (const { nogoods } of asserted) {
      this.budget.steps -= 1 + nogoods.length;
      const broken = nogoods.find(({ facts }) => facts.every((fact) => fact.holds));
      if (broken) return broken;
    }
    return undefined;
  }

  private commit(option: Option<Cause>, asserted: readonly Fact<Cause>[]): void {
    const marks: number[] = [];
    for (const { choices, done } of this.queues) marks.push(choices.length, done);
    this.budget.steps -= this.queues.length;
    this.decisions.push({ option, asserted, marks });
    this.queues[option.choice.tier].done++;
    this.enqueue(asserted);
  }

  private enqueue(facts: readonly Fact<Cause>[]): void {
    for (const fact of facts) for (const choice of fact.choices) this.queues[choice.tier].choices.push(choice);
  }

  private undoTo(depth: number): void {
    const undone = this.decisions.splice(depth);
    for (const { asserted } of undone) for (const fact of asserted) fact.depth = -1;
    this.queues.forEach((queue, tier) => {
      queue.choices.length = undone[0]?.marks[2 * tier] ?? 0;
      queue.done = undone[0]?.marks[2 * tier + 1] ?? 0;
    });
  }

  private restart(): void {
    this.undoTo(0);
    for (const queue of this.queues) queue.choices.length = 0;
    this.enqueue(this.given);
  }
}

/** The causes that a nogood rests on, those that stopped the best options first. */
function causesOf<Cause>(conclusion: Nogood<Cause>): Cause[] {
  const causes: Cause[] = [];
  const seen = new Set<Nogood<Cause>>();
  for (const pending = [conclusion]; pending.length > 0;) {
    const nogood = pending.pop()!;
    if (seen.has(nogood)) continue;
    seen.add(nogood);
    if (nogood.cause) causes.push(nogood.cause);
    pending.push(...[...(nogood.from ?? [])].reverse());
  }
  return causes;
}
