import { dotted, typeName, type Member } from '@nx-bnd/classfile';
import type { Site } from '../context';
import { COLLECTION, is, isCollection, LIST } from '../hierarchy';
import { typesOf, type GenericType } from '../signature';

/** What a method's return type implies for its attribute (OSGi Compendium §105.9.2). */
export interface AttributeType {
  readonly type: string;
  readonly cardinality: number;
  /** The constants, if the type is an enum. */
  readonly constants: readonly string[];
}

const UNBOUNDED_ARRAY = 2 ** 31 - 1;
const UNBOUNDED_LIST = -(2 ** 31);
const COLLECTION_INTERFACES = [LIST, COLLECTION, 'java/util/Set', 'java/lang/Iterable'];
const PRIMITIVES: Readonly<Record<string, string | undefined>> = {
  Z: 'Boolean',
  C: 'Character',
  B: 'Byte',
  S: 'Short',
  I: 'Integer',
  J: 'Long',
  F: 'Float',
  D: 'Double',
};
const PLAIN_CLASSES = new Map([
  ...['String', ...Object.values(PRIMITIVES)].map((name) => [`java/lang/${name}`, name] as const),
  ['java/lang/Class', 'String'],
]);

/** Undefined, and reported, for a type that no attribute can have. */
export function attributeType(site: Site, method: Member, allowsNested: boolean): AttributeType | undefined {
  const { result } = typesOf(site.owner, method);
  const listed = listedType(site, result);
  const item = result.kind === 'array' ? result.element : (listed ?? result);
  const cardinality = result.kind === 'array' ? UNBOUNDED_ARRAY : listed ? UNBOUNDED_LIST : 0;
  const refuse = (help: string, phrase?: string): undefined => {
    const hasElements =
      cardinality !== 0 ||
      (result.kind === 'class' && result.args.length === 1 && COLLECTION_INTERFACES.includes(result.name));
    const element = result.kind === 'class' && hasElements ? result.args[0] : item;
    const cause = hasElements ? `whose element type ${written(element)} is` : 'which is';
    return site.error(
      'metatype-attribute-type',
      `returns ${written(result)}, ${cause} no type of attribute`,
      help,
      phrase,
    );
  };
  const plain =
    item.kind === 'primitive' ? PRIMITIVES[item.name] : item.kind === 'class' && PLAIN_CLASSES.get(item.name);
  if (plain) return { type: plain, cardinality, constants: [] };
  const help = 'use a primitive, String, Class or enum, or an array or List of one of those';
  if (item.kind !== 'class' || (cardinality !== 0 && listedType(site, item))) return refuse(help);
  const type = site.require(item.name, 'to find out whether it is an enum');
  if (type === undefined) return undefined;
  if (is('interface', type) && !allowsNested)
    return refuse(
      `${help}; -metatypeannotations-options: nested lets ${dotted(item.name)} stand as a String`,
      'Nested metatype only allowed with option: nested',
    );
  const constants = type.fields.filter((field) => is('enum', field)).map(({ name }) => name);
  return { type: 'String', cardinality, constants };
}

/** The element type, if `type` is a collection of one class. */
function listedType({ context }: Site, type: GenericType): GenericType | undefined {
  if (type.kind !== 'class' || type.args.length !== 1 || type.args[0].kind !== 'class') return undefined;
  if (COLLECTION_INTERFACES.includes(type.name)) return type.args[0];
  const declared = isCollection(context, type.name) ? context.find(type.name) : undefined;
  return declared && !is('interface', declared) ? type.args[0] : undefined;
}

/** As in Java source. */
function written(type: GenericType): string {
  if (type.kind === 'array') return `${written(type.element)}[]`;
  if (type.kind === 'wildcard') return type.bound ? `? extends ${written(type.bound)}` : '?';
  if (type.kind !== 'class') return type.kind === 'primitive' ? typeName(type.name) : type.name;
  return dotted(type.name) + (type.args.length > 0 ? `<${type.args.map(written).join(', ')}>` : '');
}
