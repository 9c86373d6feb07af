import { createHash } from 'node:crypto';
import type { Entries, Entry } from '@nx-bnd/archive';
import { ACCESS, parseClass, type ClassFile, type Declaration, type InnerClass, type Member } from '@nx-bnd/classfile';
import { DiagnosticError } from '@nx-bnd/diagnostics';
import { remembered } from '@nx-bnd/files';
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

type Described = Map<string, Description | undefined>;

/** Changes when code that is compiled against `entries` may compile differently (JLS §13), and seldom otherwise. */
export function apiHash(entries: Entries, described: Described = new Map()): string {
  // javac runs these classes, so their bodies and resources count.
  if (hasAnnotationProcessor(entries)) return contentHash(entries);
  const paths = [...entries.keys()].filter((path) => /\.(class|jar)$/.test(path)).sort();
  const manifest = entries.get(MANIFEST_PATH);
  const headers = manifest && parseManifest(manifest.read(), manifest.origin).main;
  const all = paths.flatMap((path) => describeOnce(path, entries.get(path)!, described) ?? []);
  const visible = withInheritedPrivates(all);
  return hashOf([...HEADERS_FOR_JAVAC.map((name) => headers?.get(name) ?? ''), ...visible.map(({ api }) => api)]);
}

interface Description {
  readonly api: string;
  /** The name of a private member class. */
  readonly privateName?: string;
}

/** A private class counts only where a visible one mentions it, as by extending it. */
function withInheritedPrivates(all: readonly Description[]): Description[] {
  const visible = new Set(all.filter(({ privateName }) => privateName === undefined));
  const privates = all.filter((it) => !visible.has(it));
  for (const { api } of visible) for (const it of privates) if (api.includes(it.privateName!)) visible.add(it);
  return [...visible];
}

/** A project's classes are hashed for its folder and again for each of its JARs. */
function describeOnce(path: string, entry: Entry, described: Described): Description | undefined {
  const isOnDisk = entry.origin === entry.file;
  return isOnDisk ? remembered(described, path + entry.origin, () => describe(path, entry)) : describe(path, entry);
}

function describe(path: string, entry: Entry): Description | undefined {
  const whole = (): Description => ({ api: hashOf([path, entry.read()]) });
  if (/(module-info\.class|\.jar)$/.test(path)) return whole();
  try {
    const type = parseClass(entry);
    const { nesting } = type;
    // A local or anonymous class cannot be named elsewhere (JLS §6.7).
    if (nesting && nesting.outerName === undefined) return undefined;
    const isPrivate = nesting !== undefined && (nesting.access & ACCESS.private) !== 0;
    return { api: path + describeClass(type, nesting), privateName: isPrivate ? type.name : undefined };
  } catch (thrown) {
    // Whether a damaged class matters is for javac to say.
    if (thrown instanceof DiagnosticError) return whole();
    throw thrown;
  }
}

function describeClass(type: ClassFile, nesting: InnerClass | undefined): string {
  const members = (list: readonly Member[]): unknown[] => list.filter(isVisible).map(describeMember);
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

/** javac adds synthetic members for its own ends, but reads the bridges among them. */
function isVisible({ access, name }: Member): boolean {
  const isHelper = (access & ACCESS.synthetic) !== 0 && (access & ACCESS.bridge) === 0;
  return (access & ACCESS.private) === 0 && !isHelper && name !== '<clinit>';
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
