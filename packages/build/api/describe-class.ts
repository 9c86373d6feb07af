import { ACCESS, type ClassFile, type Declaration, type InnerClass, type Member } from '@nx-bnd/classfile';

/** All that javac can learn of a class from its file (JLS §13). */
export function describeClass(type: ClassFile, nesting: InnerClass | undefined): string {
  const members = (list: readonly Member[]): unknown[] => list.filter(isVisible).map(describeMember);
  return JSON.stringify([
    [type.major, type.minor, type.access, nesting, type.superName, type.interfaces, type.permittedSubclasses],
    describeDeclaration(type),
    type.recordComponents?.map(describeMember),
    members(type.fields),
    members(type.methods),
  ]);
}

/** javac adds synthetic members for its own ends, but reads the bridges among them. */
function isVisible(member: Member): boolean {
  const { access, name } = member;
  const isHelper = (access & ACCESS.synthetic) !== 0 && (access & ACCESS.bridge) === 0;
  // The bundler reads the annotations of a component's super class, on private members too.
  const isHidden = (access & ACCESS.private) !== 0 && member.annotations.length === 0;
  return !isHidden && !isHelper && name !== '<clinit>';
}

function describeMember(member: Member): unknown[] {
  const { name, descriptor, access, constantValue, exceptions, defaultValue, parameterAnnotations } = member;
  const visibleAccess = access & ~(ACCESS.synchronized | ACCESS.native);
  const parts = [
    name,
    descriptor,
    visibleAccess,
    exceptions,
    exactly(constantValue),
    exactly(defaultValue),
    exactly(parameterAnnotations),
  ];
  return [parts, member.parameterNames, describeDeclaration(member)];
}

function describeDeclaration(declaration: Declaration): unknown[] {
  return [declaration.signature, exactly(declaration.annotations), declaration.attribute('Deprecated') !== undefined];
}

/** Most members have no such values, and a replacer makes `JSON.stringify` several times slower. */
function exactly(value: unknown): string {
  return value === undefined || (Array.isArray(value) && value.length === 0) ? '' : JSON.stringify(value, plainValue);
}

/** JSON would refuse a long, drop a map's content, and confuse NaN with infinity and 0.0 with -0.0. */
function plainValue(_key: string, value: unknown): unknown {
  if (typeof value === 'bigint') return `${value}L`;
  if (typeof value === 'number') return Object.is(value, -0) ? '-0' : String(value);
  return value instanceof Map ? [...value] : value;
}
