import { splitDescriptor, type ClassFile, type Member } from '@nx-bnd/classfile';
import { OBJECT } from './hierarchy';

/** A type as a generic signature has it (JVMS §4.7.9.1). A wildcard stands as its bound. */
export type GenericType =
  | { readonly kind: 'class'; readonly name: string; readonly args: readonly GenericType[] }
  | { readonly kind: 'variable'; readonly name: string }
  | { readonly kind: 'array'; readonly element: GenericType }
  | { readonly kind: 'primitive'; readonly name: string }
  | { readonly kind: 'wildcard'; readonly bound?: GenericType };

export type ClassType = Extract<GenericType, { kind: 'class' }>;

/** The types in a member's declaration. A field's own type is its `result`. */
export interface MemberTypes {
  readonly parameters: readonly GenericType[];
  readonly result: GenericType;
  /** The first bound of each type variable that the member declares. */
  readonly bounds: ReadonlyMap<string, GenericType>;
}

const MAX_TYPE_DEPTH = 256;

class SignatureReader {
  private at = 0;

  constructor(
    private readonly text: string,
    private readonly owner: ClassFile,
  ) {}

  accept(character: string): boolean {
    if (this.text[this.at] !== character) return false;
    this.at++;
    return true;
  }

  typeParameters(): Map<string, GenericType> {
    const bounds = new Map<string, GenericType>();
    if (!this.accept('<')) return bounds;
    while (!this.accept('>')) {
      const name = this.name(':');
      // The class bound is empty where the first bound is an interface.
      while (this.accept(':')) {
        const bound = this.text[this.at] === ':' ? undefined : this.type();
        if (bound && !bounds.has(name)) bounds.set(name, bound);
      }
    }
    return bounds;
  }

  typesUpTo(end: string, depth = 0): GenericType[] {
    const types: GenericType[] = [];
    while (!this.accept(end)) types.push(this.type(depth));
    return types;
  }

  type(depth = 0): GenericType {
    if (depth > MAX_TYPE_DEPTH) this.owner.pool.damaged(`a type nests deeper than ${MAX_TYPE_DEPTH}`);
    const lead = this.text[this.at++] ?? this.refuse();
    if (lead === 'L') return this.classType(depth);
    if (lead === '[') return { kind: 'array', element: this.type(depth + 1) };
    if (lead === '*') return { kind: 'wildcard' };
    if (lead === '+' || lead === '-') return { kind: 'wildcard', bound: this.type(depth + 1) };
    if (lead !== 'T') return 'BCDFIJSZV'.includes(lead) ? { kind: 'primitive', name: lead } : this.refuse();
    const name = this.name(';');
    this.at++;
    return { kind: 'variable', name };
  }

  private classType(depth: number): ClassType {
    const names: string[] = [];
    let args: GenericType[];
    do {
      names.push(this.name('<.;'));
      args = this.accept('<') ? this.typesUpTo('>', depth + 1) : [];
    } while (this.accept('.'));
    return this.accept(';') ? { kind: 'class', name: names.join('$'), args } : this.refuse();
  }

  private name(ends: string): string {
    const start = this.at;
    while (!ends.includes(this.text[this.at] ?? this.refuse())) this.at++;
    return this.text.slice(start, this.at);
  }

  private refuse(): never {
    return this.owner.pool.damaged('a generic signature is malformed');
  }
}

function readMember(text: string, owner: ClassFile): MemberTypes {
  const reader = new SignatureReader(text, owner);
  const bounds = reader.typeParameters();
  const parameters = reader.accept('(') ? reader.typesUpTo(')') : [];
  return { parameters, result: reader.type(), bounds };
}

export function typesOf(owner: ClassFile, { signature, descriptor }: Member): MemberTypes {
  const generic = signature === undefined ? undefined : readMember(signature, owner);
  // A signature leaves out the parameters that the compiler adds.
  const isWhole = descriptor[0] !== '(' || generic?.parameters.length === splitDescriptor(descriptor).parameters.length;
  return generic && isWhole ? generic : readMember(descriptor, owner);
}

export function boundsOf(owner: ClassFile): ReadonlyMap<string, GenericType> {
  return new SignatureReader(owner.signature ?? '', owner).typeParameters();
}

/** The class that a type stands for, through wildcards and the variables in `bounds`. */
export function classOf(type: GenericType | undefined, bounds: MemberTypes['bounds']): ClassType | undefined {
  for (let steps = 0; type !== undefined && steps < MAX_TYPE_DEPTH; steps++) {
    if (type.kind === 'class') return type;
    if (type.kind === 'wildcard') type = type.bound ?? { kind: 'class', name: OBJECT, args: [] };
    else type = type.kind === 'variable' ? bounds.get(type.name) : undefined;
  }
  return undefined;
}
