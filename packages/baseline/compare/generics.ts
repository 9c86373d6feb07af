import { dotted, typeName, type ClassFile, type Member } from '@nx-bnd/classfile';

const DEEPEST_TYPE = 256;

/** A generic signature (JVMS §4.7.9.1) as Java writes it. A type variable reads `#NAME`. */
export interface Generics {
  readonly variables: readonly { readonly name: string; readonly bounds: readonly string[] }[];
  /** A field's type, a method's parameters and then its result, or the super types of a class. */
  readonly types: readonly string[];
}

class SignatureReader {
  private at = 0;

  constructor(
    private readonly text: string,
    private readonly owner: ClassFile,
  ) {}

  read(): Generics {
    const variables = this.accept('<') ? this.until('>', () => this.variable()) : [];
    const types = this.accept('(') ? this.until(')', () => this.type(0)) : [];
    while (this.at < this.text.length && this.text[this.at] !== '^') types.push(this.type(0));
    return { variables, types };
  }

  private variable(): Generics['variables'][number] {
    const name = this.name(':');
    const bounds: string[] = [];
    while (this.accept(':')) if (this.text[this.at] !== ':') bounds.push(this.type(0));
    // Only the first bound's place matters, and that shows in the erasure.
    return { name, bounds: bounds.filter((it) => it !== 'java.lang.Object').sort() };
  }

  private type(depth: number): string {
    const lead = this.text[this.at++];
    if (lead === undefined || depth > DEEPEST_TYPE) return this.refuse();
    if (lead === '[') return `${this.type(depth + 1)}[]`;
    if (lead === '*') return '?';
    if (lead === '+') return `? extends ${this.type(depth + 1)}`.replace(/ extends java\.lang\.Object$/, '');
    if (lead === '-') return `? super ${this.type(depth + 1)}`;
    if (lead !== 'L' && lead !== 'T') return typeName(lead);
    const parts: string[] = [];
    do {
      const name = dotted(this.name('<.;'));
      parts.push(this.accept('<') ? `${name}<${this.until('>', () => this.type(depth + 1)).join(', ')}>` : name);
    } while (this.accept('.'));
    return this.accept(';') ? (lead === 'T' ? '#' : '') + parts.join('$') : this.refuse();
  }

  private until<T>(end: string, item: () => T): T[] {
    const items: T[] = [];
    while (!this.accept(end)) items.push(item());
    return items;
  }

  private name(ends: string): string {
    const start = this.at;
    while (!ends.includes(this.text[this.at] ?? this.refuse())) this.at++;
    return this.text.slice(start, this.at);
  }

  private accept(character: string): boolean {
    if (this.text[this.at] !== character) return false;
    this.at++;
    return true;
  }

  private refuse(): never {
    return this.owner.pool.damaged('a generic signature is malformed');
  }
}

/** Those of a member, or else of the class. One that has no signature gives its plain types. */
export function genericsOf(owner: ClassFile, member?: Member): Generics {
  const parents = [owner.superName ?? [], owner.interfaces].flat().map((name) => `L${name};`);
  return new SignatureReader(
    member ? (member.signature ?? member.descriptor) : (owner.signature ?? parents.join('')),
    owner,
  ).read();
}

/** `<T extends Number>`, or nothing. */
export function variablesText({ variables }: Generics): string {
  const texts = variables.map(
    ({ name, bounds }) => `#${name}${bounds.length > 0 ? ` extends ${bounds.join(' & ')}` : ''}`,
  );
  return texts.length === 0 ? '' : `<${texts.join(', ')}>`;
}
