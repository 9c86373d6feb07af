import { createHash } from 'node:crypto';
import { peeker, type Entries, type Entry } from '@nx-bnd/archive';
import { ACCESS, ClassFile, type Declaration, type InnerClass, type Member } from '@nx-bnd/classfile';
import { DiagnosticError } from '@nx-bnd/diagnostics';
import { groupBy, remembered } from '@nx-bnd/files';
import { MANIFEST_PATH, parseManifest } from '@nx-bnd/osgi';

const HAS_API = /\.(class|jar)$/;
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

/** What is known of classes on disk. A project's classes are hashed for its folder and again for each of its JARs. */
export type Described = Map<string, Description | undefined>;

/** It fills `described` on the way, which spares `apiHash` reading the files again. */
export function contentHash(entries: Entries, described?: Described): string {
  const peek = peeker();
  function* parts(): Generator<string | Buffer> {
    for (const path of [...entries.keys()].sort()) {
      const entry = entries.get(path)!;
      const bytes = peek(entry);
      yield path;
      yield bytes;
      if (described && HAS_API.test(path)) describeOnce(path, entry, () => bytes, described);
    }
  }
  return hashOf(parts());
}

/** Changes when code that is compiled against `entries` may compile differently (JLS §13), and seldom otherwise. */
export function apiHash(entries: Entries, described: Described = new Map()): string {
  // javac runs these classes, so their bodies and resources count.
  if (hasAnnotationProcessor(entries)) return contentHash(entries);
  const paths = [...entries.keys()].filter((path) => HAS_API.test(path)).sort();
  const manifest = entries.get(MANIFEST_PATH);
  const headers = manifest && parseManifest(manifest.read(), manifest.origin).main;
  const peek = peeker();
  const all = paths.flatMap((path) => describeOnce(path, entries.get(path)!, peek, described) ?? []);
  const visible = withInheritedPrivates(all);
  return hashOf([
    ...HEADERS_FOR_JAVAC.map((name) => headers?.get(name) ?? ''),
    ...visible.map(({ api }) => api),
    ...hidingMembers(all),
  ]);
}

interface Description {
  readonly path: string;
  readonly api: string;
  /** The name of a private member class. */
  readonly privateName?: string;
  readonly scope?: MemberScope;
}

/** The names of a class's fields, as `.name`, and of its member classes, as `$Name`. */
interface MemberScope {
  readonly name: string;
  readonly supertypes: readonly string[];
  readonly privates: readonly string[];
  readonly inheritable: readonly string[];
}

/** These declare no field and no member class that another could hide. */
const PLAIN_SUPERTYPE = /^java\/(lang\/(Object|Record|Runnable|Comparable|AutoCloseable|Cloneable)|io\/Serializable)$/;

/** A private field or member class hides an inherited one of its name from all subclasses (JLS §8.3, §8.5). */
function hidingMembers(all: readonly Description[]): string[] {
  const scopes = new Map(all.flatMap(({ scope }) => (scope ? [[scope.name, scope]] : [])));
  const mayInherit = (start: MemberScope, member: string): boolean => {
    const supertypes = new Set(start.supertypes);
    for (const name of supertypes) {
      const scope = scopes.get(name);
      // Nothing is known here of a class from elsewhere.
      if (scope ? scope.inheritable.includes(member) : !PLAIN_SUPERTYPE.test(name)) return true;
      for (const further of scope?.supertypes ?? []) supertypes.add(further);
    }
    return false;
  };
  return [...scopes.values()].flatMap((scope) =>
    scope.privates.filter((member) => mayInherit(scope, member)).map((member) => scope.name + member),
  );
}

function scopeOf(type: ClassFile): MemberScope {
  const members = [
    ...type.fields.map(({ name, access }) => ({ name: `.${name}`, access })),
    ...type.innerClasses
      .filter(({ outerName }) => outerName === type.name)
      .map(({ name, access }) => ({ name: name.slice(type.name.length), access })),
  ].filter(({ access }) => (access & ACCESS.synthetic) === 0);
  const named = (isPrivate: boolean): string[] =>
    members.filter(({ access }) => ((access & ACCESS.private) !== 0) === isPrivate).map(({ name }) => name);
  const supertypes = [...(type.superName ? [type.superName] : []), ...type.interfaces];
  return { name: type.name, supertypes, privates: named(true), inheritable: named(false) };
}

/** A private class counts only where a visible one mentions it, as by extending it. */
function withInheritedPrivates(all: readonly Description[]): Description[] {
  // Only the classes inside the same top-level one can name it (JLS §6.6.1).
  const nestOf = ({ path }: Description): string => path.replace(/(\$[^/]*)?\.class$/, '');
  const visible = new Set(all.filter(({ privateName }) => privateName === undefined));
  const privates = groupBy(
    all.filter((it) => !visible.has(it)),
    nestOf,
  );
  for (const user of visible)
    for (const it of privates.get(nestOf(user)) ?? [])
      if (!visible.has(it) && user.api.includes(it.privateName!)) visible.add(it);
  return [...visible];
}

function describeOnce(
  path: string,
  entry: Entry,
  read: (entry: Entry) => Buffer,
  described: Described,
): Description | undefined {
  const work = (): Description | undefined => describe(path, entry, read(entry));
  return entry.origin === entry.file ? remembered(described, path + entry.origin, work) : work();
}

function describe(path: string, entry: Entry, bytes: Buffer): Description | undefined {
  const whole = (): Description => ({ path, api: hashOf([path, bytes]) });
  if (/(module-info\.class|\.jar)$/.test(path)) return whole();
  try {
    const type = new ClassFile(bytes, entry);
    const { nesting } = type;
    // A local or anonymous class cannot be named elsewhere (JLS §6.7).
    if (nesting && nesting.outerName === undefined) return undefined;
    const isPrivate = nesting !== undefined && (nesting.access & ACCESS.private) !== 0;
    return {
      path,
      api: path + describeClass(type, nesting),
      privateName: isPrivate ? type.name : undefined,
      scope: scopeOf(type),
    };
  } catch (thrown) {
    // Whether a damaged class matters is for javac to say.
    if (thrown instanceof DiagnosticError) return whole();
    throw thrown;
  }
}

function describeClass(type: ClassFile, nesting: InnerClass | undefined): string {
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
function isVisible({ access, name }: Member): boolean {
  const isHelper = (access & ACCESS.synthetic) !== 0 && (access & ACCESS.bridge) === 0;
  return (access & ACCESS.private) === 0 && !isHelper && name !== '<clinit>';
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
