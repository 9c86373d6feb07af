import { fail } from '@nx-bnd/diagnostics';
import { LIMITS } from '../limits';
import type { Node, Syntax } from './regex-parser';

/**
 * Each step names its successor. A `fork` tries `next` first, then `other`. Inside a loop that may take no characters,
 * `loop` is that loop's slot, and the fork has a second id for a round that has taken none yet.
 */
export type Step =
  | (Extract<Node, { kind: 'character' | 'anchor' | 'reference' }> & { readonly next: Step })
  | { readonly kind: 'fork'; readonly id: number; readonly loop: number | undefined; next: Step; other: Step }
  | { readonly kind: 'save'; readonly slot: number; readonly next: Step }
  /** Ends a loop whose last round, begun at the position in `slot`, took no characters. */
  | { readonly kind: 'progress'; readonly slot: number; readonly next: Step; readonly exit: Step }
  | {
      readonly kind: 'atomic' | 'ahead' | 'behind';
      readonly body: Step;
      readonly isNegated: boolean;
      readonly reach: number;
      readonly next: Step;
    }
  | { readonly kind: 'done' };

export interface Program extends Syntax {
  readonly pattern: string;
  readonly start: Step;
  readonly forkCount: number;
  /** Two for each group, then one for each loop that may take no characters. */
  readonly slotCount: number;
}

const DONE: Step = { kind: 'done' };

/** The fewest and the most UTF-16 units that a node takes. */
function lengths(node: Node): readonly [number, number] {
  switch (node.kind) {
    case 'character':
      return [1, 2];
    case 'reference':
      return [0, Infinity];
    case 'group':
    case 'atomic':
      return lengths(node.node);
    case 'repeat': {
      const [least, most] = lengths(node.node);
      return [least * node.least, most * node.most || 0];
    }
    case 'sequence':
      return node.nodes.map(lengths).reduce((sum, it) => [sum[0] + it[0], sum[1] + it[1]], [0, 0]);
    case 'choice':
      return node.nodes.map(lengths).reduce((span, it) => [Math.min(span[0], it[0]), Math.max(span[1], it[1])]);
    default:
      return [0, 0];
  }
}

export function compileRegex(pattern: string, syntax: Syntax): Program {
  let [size, forkCount, slotCount] = [0, 0, 2 * syntax.groupCount + 2];

  let innermost: number | undefined;

  function fork(next: Step, other: Step): Step & { kind: 'fork' } {
    const id = forkCount;
    forkCount += innermost === undefined ? 1 : 2;
    return { kind: 'fork', id, loop: innermost, next, other };
  }

  function round(node: Node, loop: Step, exit: Step): Step {
    if (lengths(node)[0] > 0) return link(node, loop);
    const outer = innermost;
    const slot = (innermost = slotCount++);
    const body = link(node, { kind: 'progress', slot, next: loop, exit });
    innermost = outer;
    return { kind: 'save', slot, next: body };
  }

  function repeat({ node, least, most, isLazy }: Node & { kind: 'repeat' }, exit: Step): Step {
    let step = exit;
    if (most === Infinity) {
      const loop = (step = fork(exit, exit));
      loop[isLazy ? 'other' : 'next'] = round(node, loop, exit);
    } else
      for (let count = least; count < most; count++)
        step = isLazy ? fork(exit, round(node, step, exit)) : fork(round(node, step, exit), exit);
    for (let count = 0; count < least; count++) step = link(node, step);
    return step;
  }

  function link(node: Node, next: Step): Step {
    if (++size > LIMITS.regexSize)
      fail('regex-limit', `the pattern ${pattern.slice(0, 200)} is too large`, { help: 'use smaller counts in {…}' });
    switch (node.kind) {
      case 'sequence':
        return node.nodes.reduceRight((rest, part) => link(part, rest), next);
      case 'choice':
        return node.nodes.map((option) => link(option, next)).reduceRight((other, option) => fork(option, other));
      case 'group':
        return {
          kind: 'save',
          slot: 2 * node.index,
          next: link(node.node, { kind: 'save', slot: 2 * node.index + 1, next }),
        };
      case 'repeat':
        return repeat(node, next);
      case 'atomic':
      case 'ahead':
      case 'behind':
        return {
          kind: node.kind,
          body: link(node.node, DONE),
          isNegated: node.isNegated,
          reach: lengths(node.node)[1],
          next,
        };
      default:
        return { ...node, next };
    }
  }

  const start = link(syntax.root, DONE);
  return { ...syntax, pattern, start, forkCount, slotCount };
}
