import type { TypeKind } from '../api/java-type';

// The ids of Eclipse PDE's problems, as the `.api_filters` of real projects hold them. From its highest bits down, an id
// is a category, an element, a kind, flags, and the number of a message.

const CATEGORIES = ['none', 'compatibility', 'usage', 'version', 'since'] as const;
type Category = (typeof CATEGORIES)[number];

function id(category: Category, element: number, kind: number, flags: number, message: number): number {
  return (CATEGORIES.indexOf(category) << 28) | (element << 24) | (kind << 20) | (flags << 12) | message;
}

export function categoryOf(problemId: number): Category {
  return CATEGORIES[problemId >>> 28] ?? 'none';
}

export function elementOf(problemId: number): number {
  return (problemId >>> 24) & 15;
}

export function withElement(problemId: number, element: number): number {
  return (problemId & ~(15 << 24)) | (element << 24);
}

/** Two ids mean the same if this is equal. The message is mere wording, and so is the element of a `@since` problem. */
export function meaningOf(problemId: number): number {
  return (categoryOf(problemId) === 'since' ? withElement(problemId, 0) : problemId) >>> 12;
}

export const ELEMENTS = {
  annotation: 1,
  bundle: 2,
  class: 4,
  constructor: 5,
  enum: 6,
  field: 7,
  interface: 8,
  method: 9,
} as const;
export const TYPE_ELEMENTS: readonly number[] = (['annotation', 'class', 'enum', 'interface'] satisfies TypeKind[]).map(
  (kind) => ELEMENTS[kind],
);

const added = (flags: number, message: number): number => id('compatibility', 0, 1, flags, message);
const changed = (flags: number, message: number): number => id('compatibility', 0, 2, flags, message);
const removed = (flags: number, message: number): number => id('compatibility', 0, 3, flags, message);

/** Each lacks its element. These concern a type as a whole. */
export const TYPE_IDS = {
  removed: removed(46, 102),
  noLongerApi: removed(56, 113),
  nestedRemoved: removed(48, 104),
  reexportRemoved: removed(70, 135),
  reexportedInternalRemoved: removed(71, 134),
  superclassRemoved: removed(39, 131),
  interfaceRemoved: changed(10, 54),
  interfaceWithMethodAdded: added(69, 133),
  kindChanged: changed(41, 76),
  restrictionAdded: added(37, 72),
  restrictionChanged: changed(37, 72),
  narrowed: changed(11, 55),
  madeAbstract: changed(30, 66),
  madeFinal: changed(31, 67),
  madeStatic: changed(33, 69),
  noLongerStatic: changed(38, 73),
  genericsChanged: changed(49, 77),
} as const;

/** Each lacks its element. These concern one member. */
export const MEMBER_IDS = {
  constructorRemoved: removed(8, 91),
  constantRemoved: removed(12, 92),
  fieldRemoved: removed(16, 94),
  methodRemoved: removed(25, 98),
  optionalElementRemoved: removed(27, 100),
  requiredElementRemoved: removed(28, 101),
  fieldNoLongerApi: removed(61, 125),
  methodNoLongerApi: removed(62, 126),
  constructorNoLongerApi: removed(63, 127),
  constantNoLongerApi: removed(64, 128),
  classMethodAdded: added(25, 41),
  interfaceMethodAdded: added(25, 44),
  requiredElementAdded: added(28, 42),
  defaultRemoved: removed(1, 105),
  restrictionAdded: added(37, 132),
  fieldNarrowed: changed(11, 114),
  methodNarrowed: changed(11, 115),
  constructorNarrowed: changed(11, 116),
  madeAbstract: changed(30, 117),
  fieldMadeFinal: changed(31, 118),
  methodMadeFinal: changed(31, 119),
  madeStatic: changed(33, 69),
  noLongerStatic: changed(38, 73),
  retyped: changed(46, 81),
  valueChanged: changed(54, 84),
  valueRemoved: removed(54, 108),
  noLongerConstant: changed(20, 61),
  variableAdded: added(49, 32),
  genericsChanged: changed(49, 77),
  exceptionAdded: added(2, 1),
  exceptionRemoved: removed(2, 1),
} as const;

/** PDE takes these for breaks. Here they are new API, and need a minor step with or without the filter. */
export const ADDITION_IDS = { field: added(16, 40), defaultMethod: added(73, 47) } as const;

export const VERSION_IDS = {
  bundle: { major: id('version', 7, 1, 0, 5), minor: id('version', 7, 2, 0, 7), micro: id('version', 7, 14, 0, 68) },
  package: {
    major: id('version', 7, 11, 0, 65),
    minor: id('version', 7, 12, 0, 63),
    micro: id('version', 7, 13, 0, 67),
  },
} as const;

/** By the segment that rose without need. `further` is a minor version that rose by more than its step. */
export const EXCESS_IDS = {
  bundle: {
    major: id('version', 7, 3, 0, 6),
    minor: id('version', 7, 4, 0, 56),
    further: id('version', 7, 9, 0, 59),
    micro: id('version', 7, 8, 0, 58),
  },
  package: {
    major: id('version', 7, 3, 1, 6),
    minor: id('version', 7, 4, 1, 56),
    further: id('version', 7, 9, 1, 59),
    micro: id('version', 7, 8, 1, 58),
  },
} as const;

export const REEXPORT_RAISED = id('version', 7, 5, 0, 19);
export const JAVA_RAISED = id('version', 7, 15, 0, 69);

/** Each lacks its element. */
export const SINCE_IDS = {
  wrong: id('since', 0, 1, 0, 2),
  malformed: id('since', 0, 2, 0, 3),
  missing: id('since', 0, 3, 0, 4),
} as const;

export const USAGE_IDS = {
  extends: id('usage', 2, 1, 0, 9),
  anonymousExtends: id('usage', 2, 1, 11, 28),
  instantiates: id('usage', 2, 2, 0, 10),
  implements: id('usage', 2, 4, 0, 8),
  anonymousImplements: id('usage', 2, 4, 11, 27),
  implementsIndirectly: id('usage', 2, 4, 12, 24),
  callsConstructor: id('usage', 6, 3, 7, 110),
  callsMethod: id('usage', 6, 3, 8, 111),
  usesField: id('usage', 5, 3, 9, 12),
  overrides: id('usage', 6, 5, 0, 11),
  leaksSuperclass: id('usage', 2, 6, 1, 13),
  leaksInterface: id('usage', 2, 6, 2, 14),
  leaksField: id('usage', 5, 6, 3, 15),
  leaksResult: id('usage', 6, 6, 4, 16),
  leaksParameter: id('usage', 6, 6, 5, 17),
  leaksConstructorParameter: id('usage', 6, 6, 6, 109),
  leaksNoExtend: id('usage', 2, 6, 15, 48),
  leaksNoExtendInterface: id('usage', 2, 6, 16, 50),
} as const;
