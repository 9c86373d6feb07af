import { createHash } from 'node:crypto';
import type { Entries, Entry } from '@nx-bnd/archive';
import { ACCESS, parseClass, type ClassFile, type Declaration, type Member } from '@nx-bnd/classfile';
import { DiagnosticError } from '@nx-bnd/diagnostics';
import { MANIFEST_PATH, parseManifest } from '@nx-bnd/osgi';

const PROCESSORS = 'META-INF/services/javax.annotation.processing.Processor';

/** They decide which classes a compilation finds. */
const HEADERS_FOR_JAVAC = ['Automatic-Module-Name', 'Bundle-ClassPath', 'Class-Path', 'Multi-Release'];

export function hashOf(parts: Iterable<string | Uint8Array>): string {
  const hash = createHash('sha256');
  for (const part of parts) hash.update(`${part.length}:`).update(part);
  return hash.digest('hex');
}

export function hasAnnotationProcessor(entries: Entries): boolean {
  return entries.has(PROCESSORS);
}

export function contentHash(entries: Entries): string {
  return hashOf([...entries.keys()].sort().flatMap((path) => [path, entries.get(path)!.read()]));
}

/** Changes when code that is compiled against `entries` may compile differently (JLS §13), and seldom otherwise. */
export function apiHash(entries: Entries): string {
  // javac runs these classes, so their bodies and resources count.
  if (hasAnnotationProcessor(entries)) return contentHash(entries);
  const paths = [...entries.keys()].filter((path) => /\.(class|jar)$/.test(path)).sort();
  const manifest = entries.get(MANIFEST_PATH);
  const headers = manifest && parseManifest(manifest.read(), manifest.origin).main;
  return hashOf([
    ...HEADERS_FOR_JAVAC.map((name) => headers?.get(name) ?? ''),
    ...paths.flatMap((path) => {
      const entry = entries.get(path)!;
      const api = /(module-info\.class|\.jar)$/.test(path) ? entry.read() : apiOrBytes(entry);
      return api === undefined ? [] : [path, api];
    }),
  ]);
}

function apiOrBytes(entry: Entry): string | Buffer | undefined {
  try {
    return describeClass(parseClass(entry));
  } catch (thrown) {
    // Whether a damaged class matters is for javac to say.
    if (thrown instanceof DiagnosticError) return entry.read();
    throw thrown;
  }
}

/** Private member classes count, since a public class can inherit from one. Local ones cannot be named (JLS §6.7). */
function describeClass(type: ClassFile): string | undefined {
  const { nesting } = type;
  if (nesting && nesting.outerName === undefined) return undefined;
  const members = (list: readonly Member[]): unknown[] =>
    list.filter(({ access }) => (access & ACCESS.private) === 0 && !isHelper(access)).map(describeMember);
  return JSON.stringify(
    [
      [type.major, type.minor, type.access, nesting, type.superName, type.interfaces, type.permittedSubclasses],
      describeDeclaration(type),
      type.recordComponents?.map(describeMember),
      members(type.fields),
      members(type.methods),
    ],
    plainValue,
  );
}

/** Such as the accessors that javac adds for a nested class's use of a private member. */
function isHelper(access: number): boolean {
  return (access & ACCESS.synthetic) !== 0 && (access & ACCESS.bridge) === 0;
}

function describeMember(member: Member): unknown[] {
  const { name, descriptor, access, constantValue, exceptions, defaultValue, parameterAnnotations } = member;
  const visibleAccess = access & ~(ACCESS.synchronized | ACCESS.native);
  const parts = [name, descriptor, visibleAccess, constantValue, exceptions, defaultValue, parameterAnnotations];
  return [parts, member.parameterNames, describeDeclaration(member)];
}

function describeDeclaration(declaration: Declaration): unknown[] {
  return [declaration.signature, declaration.annotations, declaration.attribute('Deprecated') !== undefined];
}

/** JSON would refuse a long, drop a map's content, and confuse NaN with infinity and 0.0 with -0.0. */
function plainValue(_key: string, value: unknown): unknown {
  if (typeof value === 'bigint') return `${value}L`;
  if (typeof value === 'number') return Object.is(value, -0) ? '-0' : String(value);
  return value instanceof Map ? [...value] : value;
}
