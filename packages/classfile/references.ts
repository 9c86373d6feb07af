import { remembered } from '@nx-bnd/files';
import { ClassFile } from './class-file';
import { describedTypes, DESCRIBING_PACKAGE } from './described-types';
import { kernel, type ClassOrigin } from './kernel';
import { decodeModifiedUtf8, DEFAULT_PACKAGE, dotted } from './names';
import { findReflection, packageOfLoaded, type Reflection } from './reflection';

/** What a bundle's manifest needs to know of a class. Packages are dotted, and leave out the class's own. */
export interface ClassTraits {
  readonly package: string;
  readonly major: number;
  readonly access: number;
  /** The packages that the class needs at run time. */
  readonly referred: readonly string[];
  /** The packages among `referred` that show in its public and protected signatures. */
  readonly exposed: readonly string[];
  /** The internal names of those of its direct interfaces that lie in other packages. */
  readonly foreignInterfaces: readonly string[];
  /** The types of the annotations on the class, its members and their parameters, of class and run-time retention. */
  readonly annotationTypes: readonly string[];
  readonly reflection: Reflection | undefined;
}

export interface ClassSummary {
  readonly name: string;
  /** Classes with equal traits mostly share this object. */
  readonly traits: ClassTraits;
}

/** What the kernel's symbols stand for, each decoded once. */
function decoder<T>(decode: (symbol: number) => T): (symbol: number) => T {
  const known = new Map<number, T>();
  return (symbol) => remembered(known, symbol, () => decode(symbol));
}

const packageName = decoder((symbol) => dotted(kernel().textOf(symbol)) || DEFAULT_PACKAGE);
const packageNames = decoder((symbol) => kernel().listOf(symbol).map(packageName));
const typeName = decoder((symbol) => kernel().textOf(symbol));
const typeNames = decoder((symbol) => kernel().listOf(symbol).map(typeName));
const annotationType = decoder((symbol) => kernel().textOf(symbol).slice(1, -1));
const annotationTypes = decoder((symbol) => kernel().listOf(symbol).map(annotationType));

const UNREAD: Reflection = { loaded: [], proxied: [] };

const traitsOf = decoder((symbol): ClassTraits => {
  const words = kernel().listOf(symbol);
  return {
    package: packageName(words[0]),
    major: words[1],
    access: words[2],
    referred: packageNames(words[3]),
    exposed: packageNames(words[4]),
    foreignInterfaces: typeNames(words[5]),
    annotationTypes: annotationTypes(words[6]),
    reflection: words[7] || packageNames(words[3]).includes(DESCRIBING_PACKAGE) ? UNREAD : undefined,
  };
});

function reflectionIn({ pool, methods }: ClassFile): Reflection {
  const found: Reflection = { loaded: [], proxied: [] };
  for (const method of methods) {
    const code = method.attribute('Code');
    if (code) findReflection(pool, code.at, found);
  }
  return found;
}

/** Finds the packages that a class refers to. Nothing keeps `bytes`. */
export function scanClass(bytes: Buffer, source: ClassOrigin): ClassSummary {
  const traits = traitsOf(kernel().scan(bytes, source));
  const at = kernel().nameAt();
  const name = decodeModifiedUtf8(bytes, at + 2, at + 2 + ((bytes[at] << 8) | bytes[at + 1]));
  if (traits.reflection !== UNREAD) return { name, traits };
  const type = new ClassFile(bytes, source);
  const described = describedTypes(type).flatMap((it) => packageOfLoaded(it) ?? []);
  const referred = [...new Set([...traits.referred, ...described.filter((it) => it !== traits.package)])];
  return { name, traits: { ...traits, referred, reflection: reflectionIn(type) } };
}
