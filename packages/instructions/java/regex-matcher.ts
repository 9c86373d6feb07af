import { fail } from '@nx-bnd/diagnostics';
import { LIMITS } from '../limits';
import type { Program, Step } from './regex-program';

/** The start and end of the match and of each group, or -1. */
export type Spans = readonly number[];

/** The forks that were tried, as `position * forkCount + id`. */
interface Tried {
  has(state: number): boolean;
  add(state: number): void;
  delete(state: number): void;
}

const MOST_BITS = 2 ** 30;
/** What setting up a look-around costs, in steps. */
const LOOK_COST = 4;

class Bits implements Tried {
  private readonly words: Int32Array;

  constructor(size: number) {
    this.words = new Int32Array((size >>> 5) + 1);
  }

  has(state: number): boolean {
    return (this.words[state >>> 5] & (1 << state)) !== 0;
  }

  add(state: number): void {
    this.words[state >>> 5] |= 1 << state;
  }

  delete(state: number): void {
    this.words[state >>> 5] &= ~(1 << state);
  }
}

/**
 * Backtracks as Java does, and so finds the same groups, but never tries a fork twice at one position.
 * That takes at most pattern × text steps. Back references and look-arounds escape this bound, and meet a step limit.
 */
export class Matcher {
  private readonly slots: number[];
  private readonly tried: Tried | undefined;
  private steps = 0;
  private from = 0;

  constructor(
    private readonly program: Program,
    private readonly text: string,
  ) {
    const states = program.forkCount * (text.length + 1);
    this.slots = new Array<number>(program.slotCount).fill(-1);
    this.tried = program.hasReferences || states > MOST_BITS ? undefined : new Bits(states);
  }

  whole(): Spans | undefined {
    const end = this.run(this.program.start, 0, this.text.length, this.tried);
    return end < 0 ? undefined : this.spans(0, end);
  }

  /** Each match in turn, as `Matcher.find` gives them. */
  *all(): Generator<Spans> {
    const { program, text, slots, tried } = this;
    for (let start = 0; start <= text.length;) {
      const end = this.run(program.start, start, undefined, tried);
      if (end >= 0) {
        yield this.spans(start, end);
        slots.fill(-1);
        this.from = end;
        // The forks on the way to this match did not fail, and the next search may meet the last of them.
        for (let id = 0; id < program.forkCount; id++) tried?.delete(end * program.forkCount + id);
      }
      start = end > start ? end : start + (text.codePointAt(start)! > 0xffff ? 2 : 1);
    }
  }

  private spans(start: number, end: number): Spans {
    return [start, end, ...this.slots.slice(2, 2 * this.program.groupCount + 2)];
  }

  /** The end of the first match at `start`, or -1. A failure leaves the slots as they were. */
  private run(first: Step, start: number, requiredEnd: number | undefined, tried: Tried | undefined): number {
    const { text, slots } = this;
    // Pairs: a step and the position to try it at, or a slot and the value to give back to it.
    const trail: (Step | number)[] = [];
    let step: Step | undefined = first;
    let position = start;
    for (;;) {
      while (step === undefined) {
        if (trail.length === 0) return -1;
        const value = trail.pop() as number;
        const target = trail.pop()!;
        if (typeof target === 'number') slots[target] = value;
        else [step, position] = [target, value];
      }
      if (++this.steps > LIMITS.regexSteps) this.giveUp();
      switch (step.kind) {
        case 'character': {
          const codePoint = text.codePointAt(position);
          step = codePoint !== undefined && step.test(codePoint) ? step.next : undefined;
          position += codePoint! > 0xffff ? 2 : 1;
          break;
        }
        case 'fork': {
          const isEmptyRound = step.loop !== undefined && slots[step.loop] === position;
          const state = position * this.program.forkCount + step.id + Number(isEmptyRound);
          if (tried?.has(state)) step = undefined;
          else {
            tried?.add(state);
            trail.push(step.other, position);
            step = step.next;
          }
          break;
        }
        case 'anchor':
          step = step.test(text, position, this.from) ? step.next : undefined;
          break;
        case 'save':
          trail.push(step.slot, slots[step.slot]);
          slots[step.slot] = position;
          step = step.next;
          break;
        case 'progress':
          step = slots[step.slot] === position ? step.exit : step.next;
          break;
        case 'reference':
          position = this.repeatGroup(step, position);
          step = position >= 0 ? step.next : undefined;
          break;
        case 'done':
          if (requiredEnd === undefined || position === requiredEnd) return position;
          step = undefined;
          break;
        default: {
          const before = [...slots];
          const end = this.look(step, position);
          before.forEach((value, slot) => value !== slots[slot] && trail.push(slot, value));
          if (step.kind === 'atomic') position = end;
          step = end >= 0 !== step.isNegated ? step.next : undefined;
        }
      }
    }
  }

  private look({ kind, body, reach }: Extract<Step, { body: Step }>, position: number): number {
    this.steps += LOOK_COST + this.slots.length;
    const tried = this.tried && new Set<number>();
    if (kind !== 'behind') return this.run(body, position, undefined, tried);
    for (let start = position; start >= Math.max(0, position - reach); start--)
      if (this.run(body, start, position, tried) >= 0) return position;
    return -1;
  }

  private repeatGroup({ index, ignoresCase }: Step & { kind: 'reference' }, position: number): number {
    if (index > this.program.groupCount || this.slots[2 * index + 1] < 0) return -1;
    const group = this.text.slice(this.slots[2 * index], this.slots[2 * index + 1]);
    const ahead = this.text.slice(position, position + group.length);
    this.steps += group.length >> 3;
    return ahead === group || (ignoresCase && ahead.toLowerCase() === group.toLowerCase())
      ? position + group.length
      : -1;
  }

  private giveUp(): never {
    return fail('regex-limit', `the pattern ${this.program.pattern.slice(0, 200)} takes too long to match`, {
      help: 'avoid nested repeats beside back references and look-arounds',
    });
  }
}
