import { fail } from '@nx-bnd/diagnostics';
import { LIMITS } from '../limits';
import { endAnchor, isWordBoundary, startAnchor, type PositionTest } from './anchors';
import { ignoringCase, isLineEnd, namedClass, type CharacterTest } from './character-class';

export type Node =
  | { readonly kind: 'character'; readonly test: CharacterTest }
  | { readonly kind: 'anchor'; readonly test: PositionTest }
  | { readonly kind: 'sequence' | 'choice'; readonly nodes: readonly Node[] }
  | { readonly kind: 'group'; readonly index: number; readonly node: Node }
  | {
      readonly kind: 'repeat';
      readonly node: Node;
      readonly least: number;
      readonly most: number;
      readonly isLazy: boolean;
    }
  | { readonly kind: 'atomic' | 'ahead' | 'behind'; readonly node: Node; readonly isNegated: boolean }
  | { readonly kind: 'reference'; readonly index: number; readonly ignoresCase: boolean };

export interface Syntax {
  readonly root: Node;
  readonly groupCount: number;
  readonly groupNames: ReadonlyMap<string, number>;
  readonly hasReferences: boolean;
}

const CONTROLS: Readonly<Record<string, number>> = { t: 9, n: 10, f: 12, r: 13, a: 7, e: 27 };
const LOOKS = {
  '=': ['ahead', false],
  '!': ['ahead', true],
  '<=': ['behind', false],
  '<!': ['behind', true],
  '>': ['atomic', false],
} as const;

const exactly =
  (expected: number): CharacterTest =>
  (codePoint) =>
    codePoint === expected;
const anyOf =
  (tests: readonly CharacterTest[]): CharacterTest =>
  (codePoint) =>
    tests.some((test) => test(codePoint));

/** `\Q…\E` as single escapes, so that the parser need not know of it. */
function withoutQuoting(pattern: string): string {
  return pattern.replace(/\\Q(.*?)(?:\\E|$)|\\./gs, (escape, quoted?: string) =>
    quoted === undefined ? escape : [...quoted].map((it) => `\\x{${it.codePointAt(0)!.toString(16)}}`).join(''),
  );
}

/** Follows the documentation of `java.util.regex.Pattern`. */
class Parser {
  private readonly source: string;
  private position = 0;
  private depth = 0;
  private flags = '';
  private groupCount = 0;
  private readonly groupNames = new Map<string, number>();
  private hasReferences = false;

  constructor(private readonly pattern: string) {
    this.source = withoutQuoting(pattern);
  }

  parse(): Syntax {
    const root = this.choice();
    if (this.position < this.source.length) this.refuse('a ) has no (');
    return { root, groupCount: this.groupCount, groupNames: this.groupNames, hasReferences: this.hasReferences };
  }

  private choice(): Node {
    const nodes = [this.sequence()];
    while (this.take(/\|/y)) nodes.push(this.sequence());
    return nodes.length === 1 ? nodes[0] : { kind: 'choice', nodes };
  }

  private sequence(): Node {
    const nodes: Node[] = [];
    for (let next = this.peek(); next !== undefined && next !== '|' && next !== ')'; next = this.peek()) {
      const atom = this.atom();
      if (atom) nodes.push(this.repeated(atom));
    }
    return { kind: 'sequence', nodes };
  }

  private repeated(node: Node): Node {
    this.peek();
    const found = this.take(/(?:([*+?])|\{(\d+)(,(\d*))?\})([?+]?)/y);
    if (found === undefined) return node;
    const [, sign, low, comma, high, mode] = found;
    const least = sign ? Number(sign === '+') : Number(low);
    const most = sign ? (sign === '?' ? 1 : Infinity) : comma ? Number(high || Infinity) : least;
    if (most < least) this.refuse(`{${low},${high}} counts down`);
    const repeat: Node = { kind: 'repeat', node, least, most, isLazy: mode === '?' };
    return mode === '+' ? { kind: 'atomic', node: repeat, isNegated: false } : repeat;
  }

  private atom(): Node | undefined {
    const codePoint = this.next();
    const character = String.fromCodePoint(codePoint);
    const [isMultiline, isUnix] = [this.has('m'), this.has('d')];
    if (character === '(') return this.nested(() => this.group());
    if (character === '[') return { kind: 'character', test: this.nested(() => this.set()) };
    if (character === '\\') return this.escape();
    if (character === '^') return { kind: 'anchor', test: startAnchor(isMultiline, isUnix) };
    if (character === '$') return { kind: 'anchor', test: endAnchor(isMultiline, isUnix) };
    if ('*+?{'.includes(character)) this.refuse(`${character} has nothing to repeat`);
    if (character !== '.') return { kind: 'character', test: this.folded(exactly(codePoint)) };
    const ends = this.has('s') ? () => false : isUnix ? exactly(10) : isLineEnd;
    return { kind: 'character', test: (it) => !ends(it) };
  }

  /** Undefined for a group that only sets flags. They hold to the end of the group around it. */
  private group(): Node | undefined {
    const outerFlags = this.flags;
    const switches = this.take(/\?([idmsuxU]*)(?:-([idmsuxU]*))?([:)])/y);
    if (switches) {
      const [, on, off = '', end] = switches;
      this.flags = [...new Set(this.flags + on)].filter((flag) => !off.includes(flag)).join('');
      if (end === ')') return undefined;
    }
    const look = switches ? undefined : (this.take(/\?(<?[=!]|>)/y)?.[1] as keyof typeof LOOKS | undefined);
    const index = switches || look ? undefined : this.openCapture();
    const node = this.choice();
    if (!this.take(/\)/y)) this.refuse('a ( is never closed');
    this.flags = outerFlags;
    if (look) return { kind: LOOKS[look][0], node, isNegated: LOOKS[look][1] };
    return index === undefined ? node : { kind: 'group', index, node };
  }

  private openCapture(): number {
    const name = this.take(/\?<([a-zA-Z][a-zA-Z\d]*)>/y)?.[1];
    if (name === undefined)
      return this.source[this.position] === '?' ? this.refuse('(? starts no known group') : ++this.groupCount;
    if (this.groupNames.has(name)) this.refuse(`two groups are called ${name}`);
    this.groupNames.set(name, ++this.groupCount);
    return this.groupCount;
  }

  private escape(): Node {
    const anchors: Record<string, PositionTest> = {
      A: startAnchor(false, false),
      Z: endAnchor(false, this.has('d')),
      z: (text, position) => position === text.length,
      G: (_text, position, from) => position === from,
      b: isWordBoundary,
      B: (text, position) => !isWordBoundary(text, position),
    };
    const anchor = this.take(/[AZzGbB]/y);
    if (anchor) return { kind: 'anchor', test: anchors[anchor[0]] };
    if (this.take(/R/y)) return new Parser('\\r\\n|\\v').parse().root;
    const index = this.referredGroup();
    if (index === undefined) {
      const member = this.escapedMember();
      return { kind: 'character', test: typeof member === 'number' ? this.folded(exactly(member)) : member };
    }
    this.hasReferences = true;
    return { kind: 'reference', index, ignoresCase: this.has('i') };
  }

  private referredGroup(): number | undefined {
    const name = this.take(/k<(\w+)>/y)?.[1];
    if (name !== undefined) return this.groupNames.get(name) ?? this.refuse(`no group is called ${name}`);
    let digits = this.take(/[1-9]/y)?.[0];
    if (digits === undefined) return undefined;
    while (
      /\d/.test(this.source[this.position] ?? '') &&
      Number(digits + this.source[this.position]) <= this.groupCount
    )
      digits += this.source[this.position++];
    return Number(digits);
  }

  /** What follows a backslash, as one code point or as a class. */
  private escapedMember(): number | CharacterTest {
    const named = this.take(/([dswhv])|(p)(?:\{([^}]*)\}|([a-z]))/iy);
    if (named) {
      const letter = named[1] ?? named[2];
      const name = named[3] ?? named[4] ?? letter.toLowerCase();
      const test = this.folded(
        namedClass(name, this.has('U')) ?? this.refuse(`\\p{${name}} is unknown or not supported`),
      );
      return letter === letter.toLowerCase() ? test : (codePoint) => !test(codePoint);
    }
    const pair = this.take(/u([dD][89abAB][\da-fA-F]{2})\\u([dD][c-fC-F][\da-fA-F]{2})/y);
    if (pair) return String.fromCharCode(parseInt(pair[1], 16), parseInt(pair[2], 16)).codePointAt(0)!;
    const hex = this.take(/x([\da-fA-F]{2})|u([\da-fA-F]{4})|x\{(10[\da-fA-F]{4}|0?[\da-fA-F]{1,5})\}/y);
    if (hex) return parseInt(hex[1] ?? hex[2] ?? hex[3], 16);
    const octal = this.take(/0([0-3][0-7]{2}|[0-7]{1,2})/y);
    if (octal) return parseInt(octal[1], 8);
    if (this.take(/c/y)) return this.next() ^ 64;
    const codePoint = this.next();
    const character = String.fromCodePoint(codePoint);
    if (!/[a-z\d]/i.test(character)) return codePoint;
    return CONTROLS[character] ?? this.refuse(`\\${character} is unknown or not supported`);
  }

  /** After the `[`. Members unite, `&&` intersects, and `^` negates the whole. */
  private set(): CharacterTest {
    const isNegated = this.take(/\^/y) !== undefined;
    const operands: CharacterTest[][] = [[]];
    for (let isFirst = true; isFirst || this.peek() !== ']'; isFirst = false) {
      if (this.peek() === undefined) this.refuse('a [ is never closed');
      if (this.take(/&&/y)) operands.push([]);
      else operands[operands.length - 1].push(this.take(/\[/y) ? this.nested(() => this.set()) : this.range());
    }
    this.position++;
    const unions = operands.filter((members) => members.length > 0).map(anyOf);
    return (codePoint) => unions.every((union) => union(codePoint)) !== isNegated;
  }

  private range(): CharacterTest {
    const member = (): number | CharacterTest => (this.take(/\\/y) ? this.escapedMember() : this.next());
    const low = member();
    if (typeof low !== 'number') return low;
    const high = this.take(/-(?![[\]])/y) ? member() : low;
    if (typeof high !== 'number' || high < low) return this.refuse('a range of characters runs backwards');
    return this.folded((codePoint) => codePoint >= low && codePoint <= high);
  }

  private folded(test: CharacterTest): CharacterTest {
    return this.has('i') ? ignoringCase(test, this.has('u') || this.has('U')) : test;
  }

  private nested<T>(parse: () => T): T {
    if (++this.depth > LIMITS.regexDepth) this.refuse(`it nests deeper than ${LIMITS.regexDepth}`);
    const result = parse();
    this.depth--;
    return result;
  }

  private has(flag: string): boolean {
    return this.flags.includes(flag);
  }

  /** Skips blanks and comments under `(?x)`. */
  private peek(): string | undefined {
    while (this.has('x') && this.take(/[ \t-\r]+|#.*/y));
    return this.source[this.position];
  }

  private next(): number {
    const codePoint = this.source.codePointAt(this.position) ?? this.refuse('it ends too early');
    this.position += codePoint > 0xffff ? 2 : 1;
    return codePoint;
  }

  private take(sticky: RegExp): RegExpExecArray | undefined {
    sticky.lastIndex = this.position;
    const found = sticky.exec(this.source) ?? undefined;
    if (found) this.position = sticky.lastIndex;
    return found;
  }

  private refuse(cause: string): never {
    return fail('regex-syntax', `cannot read the pattern ${this.pattern.slice(0, 200)}: ${cause}`, {
      help: 'to match such a character itself, put a backslash before it, written \\\\ in a .bnd file',
    });
  }
}

export function parseRegex(pattern: string): Syntax {
  return new Parser(pattern).parse();
}
