import {
  DEFAULT_PACKAGE,
  dotted,
  packageOf,
  type Annotation,
  type ClassFile,
  type ElementValue,
} from '@nx-bnd/classfile';
import type { Macro, Scope } from '@nx-bnd/instructions';
import type { Culprit } from '../context';
import { itemsOf, valueText, withDefaults } from '../elements';
import { simpleName } from '../property-names';

/** An annotation that carries others, with its type if that is on the class path. */
export interface Carrier {
  readonly annotation: Annotation;
  readonly type: ClassFile | undefined;
}

/** One application of an annotation to a class. */
export interface Use {
  readonly subject: ClassFile;
  readonly source: Culprit;
  /** The annotations through which it was reached, from the one on the class inwards. */
  readonly carriers: readonly Carrier[];
}

/** The elements of the annotation that carries this one directly, with their defaults. */
export function carrierElements({ carriers }: Use): ReadonlyMap<string, ElementValue> {
  const carrier = carriers.at(-1);
  return carrier ? withDefaults(carrier.annotation, carrier.type) : new Map();
}

/** The packages of the classes in a `uses` element. Text is taken to name packages already. */
export function usedPackages(uses: ElementValue | undefined): string {
  const packages = itemsOf(uses).map((item) =>
    item.kind === 'class' ? packageOf(item.descriptor.replace(/^\[*L?/, '')) : valueText(item),
  );
  return [...new Set(packages)].filter((name) => name !== DEFAULT_PACKAGE).join(',');
}

/** In an element, `Target.class` stands for the annotated class, which no default could name. */
function withSubject(value: ElementValue, subject: ClassFile): ElementValue {
  if (value.kind === 'array') return { kind: 'array', values: value.values.map((item) => withSubject(item, subject)) };
  const isPlaceholder = value.kind === 'class' && value.descriptor === 'Ljava/lang/annotation/Target;';
  return isPlaceholder ? { kind: 'class', descriptor: `L${subject.name};` } : value;
}

/** Before bnd 7 these were enums. Its annotations compare them, and write them, as the directives are spelt. */
const DIRECTIVE_ENUMS = /^aQute\/bnd\/annotation\/(Resolution|Cardinality)$/;

function macroText(value: ElementValue): string {
  return value.kind === 'enum' && DIRECTIVE_ENUMS.test(value.type) ? value.value.toLowerCase() : valueText(value);
}

function scopeOf(use: Use, plainNames: ReadonlyMap<string, ElementValue>): Scope {
  const { subject, source } = use;
  const packageName = packageOf(subject.name);
  const version = source.context.input.packageVersion(packageName);
  const variables: Record<string, string | undefined> = {
    ...Object.fromEntries(Array.from(plainNames, ([name, value]) => [name, valueText(value)])),
    '@class': dotted(subject.name),
    '@class-short': simpleName(subject),
    '@package': packageName,
    '@version': version && source.context.settings.expand(version),
  };
  // They are macros and not variables, so that the macros in an element's value are expanded too.
  const macros: Record<string, Macro> = {};
  for (const [name, value] of carrierElements(use))
    macros[`#${name}`] = () => (name === 'uses' ? usedPackages : macroText)(withSubject(value, subject));
  return { variables, macros };
}

/** Expands the macros in an element. `plainNames` are the elements that the older annotations offer as `${name}`. */
export function expand(use: Use, text: string, plainNames: ReadonlyMap<string, ElementValue> = new Map()): string {
  if (!/\$[{([<«‹]/.test(text)) return text;
  return use.source.context.settings.with(scopeOf(use, plainNames)).expand(text, use.source.place);
}
