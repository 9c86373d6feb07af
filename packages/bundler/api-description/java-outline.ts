import { ACCESS, splitDescriptor, typeName, type ClassFile, type Member } from '@nx-bnd/classfile';
import { fail } from '@nx-bnd/diagnostics';
import { isName, tokenize, type Token } from './java-tokens';

export interface SourceDeclaration {
  /** The line of its name. */
  readonly line: number;
  readonly javadoc: string | undefined;
}

export interface SourceType extends SourceDeclaration {
  /** By `field`, or by `method(List,int[])` with erased, simple type names. A constructor is `<init>`. */
  readonly members: Map<string, SourceDeclaration>;
}

/** The member types of a source file, by names such as `Cart$Line`. */
export type JavaOutline = ReadonlyMap<string, SourceType>;

/** Type variable → the simple name of its erasure (JLS §4.6). */
type Erasures = ReadonlyMap<string, string>;

const DEEPEST_NESTING = 200;
const OPENING = ['(', '[', '{'];
const CLOSING = [')', ']', '}'];
const TYPE_KEYWORDS = ['class', 'interface', 'enum'];

/** Splits at the commas outside `<…>`, and drops what is inside. */
function splitOutsideGenerics(words: readonly string[]): string[][] {
  const parts: string[][] = [[]];
  let depth = 0;
  for (const word of words) {
    if (word === '<') depth++;
    else if (word === '>') depth--;
    else if (depth === 0 && word === ',') parts.push([]);
    else if (depth === 0) parts.at(-1)!.push(word);
  }
  return parts.filter((part) => part.length > 0);
}

function parameterKey(words: readonly string[], erasures: Erasures): string {
  const type = words.filter(isName).at(-2) ?? '';
  const dimensions = words.filter((word) => word === '[' || word === '...').length;
  return (erasures.get(type) ?? type) + '[]'.repeat(dimensions);
}

/** Reads declarations and skips bodies. It expects source that compiles, and merely survives any other. */
class OutlineReader {
  readonly types = new Map<string, SourceType>();
  private at = 0;

  constructor(
    private readonly tokens: readonly Token[],
    private readonly file: string,
  ) {}

  /** Reads up to the `}` that ends the body of the type `name`, or to the end of the file. */
  readBody(name: string | undefined, erasures: Erasures, depth = 0): void {
    if (depth > DEEPEST_NESTING)
      fail('source-limit', `${this.file} nests types deeper than ${DEEPEST_NESTING}`, { file: this.file });
    while (!this.isAt('}')) this.readDeclaration(name, erasures, depth);
    this.at++;
  }

  private readDeclaration(owner: string | undefined, outer: Erasures, depth: number): void {
    const { javadoc } = this.tokens[this.at];
    const members = this.types.get(owner ?? '')?.members;
    let erasures = outer;
    let last: Token | undefined;
    const declare = (key: string | undefined): void =>
      void (key && last && members?.set(key, { line: last.line, javadoc }));
    while (!this.isAt('}')) {
      if (this.skipAnnotation()) continue;
      const text = this.peek();
      const isRecord = text === 'record' && isName(this.peek(1)) && ['(', '<'].includes(this.peek(2));
      if (isRecord || TYPE_KEYWORDS.includes(text)) return this.readType(owner, javadoc, erasures, depth);
      if (text === '{') return this.skipBrackets();
      if (text === '(') {
        const isConstructor = last?.text === owner?.replace(/^.*\$/, '');
        declare(`${isConstructor ? '<init>' : last?.text}(${this.readParameters(erasures)})`);
        while (!this.isAt(';', '{', '}', 'default')) if (!this.skipAnnotation()) this.at++;
        return this.peek() === '{' ? this.skipBrackets() : this.skipTo(';');
      }
      if (text === '<') erasures = this.readTypeParameters(erasures);
      else if (['=', ',', ';'].includes(text)) {
        declare(last?.text);
        if (text === '=') this.skipInitializer();
        if (this.tokens[this.at++]?.text !== ',') return;
      } else if (isName(this.tokens[this.at++].text)) last = this.tokens[this.at - 1];
    }
  }

  private readType(owner: string | undefined, javadoc: string | undefined, outer: Erasures, depth: number): void {
    const keyword = this.tokens[this.at++];
    const { text, line } = this.tokens[this.at++] ?? keyword;
    const name = owner === undefined ? text : `${owner}$${text}`;
    const erasures = this.peek() === '<' ? this.readTypeParameters(outer) : outer;
    const members = new Map<string, SourceDeclaration>();
    this.types.set(name, { line, javadoc, members });
    while (!this.isAt('{')) if (!this.skipAnnotation()) this.at++;
    this.at++;
    if (keyword.text === 'enum') this.readEnumConstants(members);
    this.readBody(name, erasures, depth + 1);
  }

  private readEnumConstants(members: SourceType['members']): void {
    while (!this.isAt(';', '}')) {
      const { javadoc } = this.tokens[this.at];
      while (this.skipAnnotation());
      if (isName(this.peek())) members.set(this.peek(), { line: this.tokens[this.at].line, javadoc });
      while (!this.isAt(',', ';', '}')) this.skipBrackets();
      if (this.peek() === ',') this.at++;
    }
  }

  private readParameters(erasures: Erasures): string {
    const parameters = splitOutsideGenerics(this.readWords('(', ')')).filter((words) => words.at(-1) !== 'this');
    return parameters.map((words) => parameterKey(words, erasures)).join();
  }

  /** Type arguments, which look alike, add nothing: they follow a name and bind no variable. */
  private readTypeParameters(outer: Erasures): Erasures {
    const before = this.peek(-1);
    const isDeclaration =
      !isName(before) || MODIFIERS.test(before) || [...TYPE_KEYWORDS, 'record'].includes(this.peek(-2));
    const parameters = splitOutsideGenerics(this.readWords('<', '>'));
    if (!isDeclaration) return outer;
    const erasures = new Map(outer);
    for (const [name, , ...bounds] of parameters) {
      const bound = bounds.slice(0, bounds.includes('&') ? bounds.indexOf('&') : undefined).at(-1) ?? 'Object';
      erasures.set(name, erasures.get(bound) ?? bound);
    }
    return erasures;
  }

  /** The words between a pair of brackets, without annotations. */
  private readWords(open: string, close: string): string[] {
    const words: string[] = [];
    for (let depth = 0; !this.isAt();) {
      if (this.skipAnnotation()) continue;
      const { text } = this.tokens[this.at++];
      depth += Number(text === open) - Number(text === close);
      if (depth === 0) break;
      words.push(text);
    }
    return words.slice(1);
  }

  /** Stops at the `;`, or at a comma that starts another variable and is not one of `new HashMap<K, V>()`. */
  private skipInitializer(): void {
    const startsVariable = (): boolean => {
      let ahead = 0;
      while (this.peek(ahead) === ',' && isName(this.peek(ahead + 1)) && ahead < 512) ahead += 2;
      return ahead > 0 && ['=', ';'].includes(this.peek(ahead));
    };
    while (!this.isAt(';', '}') && !startsVariable()) this.skipBrackets();
  }

  private skipAnnotation(): boolean {
    if (this.peek() !== '@' || this.peek(1) === 'interface') return false;
    do this.at += 2;
    while (this.peek() === '.');
    if (this.peek() === '(') this.skipBrackets();
    return true;
  }

  /** Skips one token, or all that a bracket opens. */
  private skipBrackets(): void {
    let depth = 0;
    do {
      const text = this.peek();
      depth += Number(OPENING.includes(text)) - Number(CLOSING.includes(text));
      this.at++;
    } while (depth > 0 && !this.isAt());
  }

  private skipTo(end: string): void {
    while (!this.isAt(end, '}')) this.skipBrackets();
    if (this.peek() === end) this.at++;
  }

  private peek(ahead = 0): string {
    return this.tokens[this.at + ahead]?.text ?? '';
  }

  /** Also true at the end of the file. */
  private isAt(...texts: string[]): boolean {
    return this.at >= this.tokens.length || texts.includes(this.peek());
  }
}

const MODIFIERS = /^(public|protected|private|static|final|abstract|default|synchronized|native|strictfp)$/;

export function outlineJava(source: string, file: string): JavaOutline {
  const reader = new OutlineReader(tokenize(source), file);
  reader.readBody(undefined, new Map());
  return reader.types;
}

/** Where a class, or one of its members, is declared in the outline of its source file. */
export function declarationOf(outline: JavaOutline, type: ClassFile, member?: Member): SourceDeclaration | undefined {
  const declared = outline.get(type.name.slice(type.name.lastIndexOf('/') + 1));
  if (!member) return declared;
  if (!member.descriptor.startsWith('(')) return declared?.members.get(member.name);
  const parameters = splitDescriptor(member.descriptor).parameters.map((it) => typeName(it).replace(/^.*[.$]/, ''));
  // JLS §8.8.1: the constructor of an inner class also takes the instance around it.
  const takesOuter =
    member.name === '<init>' && type.nesting !== undefined && (type.nesting.access & ACCESS.static) === 0;
  return declared?.members.get(`${member.name}(${parameters.slice(takesOuter ? 1 : 0).join()})`);
}
