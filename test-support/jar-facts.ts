import { crc32 } from 'node:zlib';
import { XMLParser } from 'fast-xml-parser';
import { ClassFile } from '@nx-bnd/classfile';
import { parseXml, type XmlElement } from '@nx-bnd/files';
import { parseClauses, parseManifest, type Headers } from '@nx-bnd/osgi';
import { unzip } from './index';

const STAMPS = /^(Bnd-LastModified|Created-By|Tool|Manifest-Version)$/;
const UNORDERED =
  /^((Export|Import|Private)-Package|(Provide|Require)-Capability|Service-Component|Bundle-SymbolicName|Fragment-Host)$/;
const ORDERED =
  /^(Bundle-(ClassPath|NativeCode|License|Developers|Contributors|SCM)|Require-Bundle|(DynamicImport|Conditional)-Package|Include-Resource)$/;

function clauses(header: string) {
  return parseClauses(header).map(({ name, params, types }) => {
    const param = ([key, value]: [string, string]) =>
      `${key}${types?.has(key) ? `:${types.get(key)}` : ''}=${key === 'uses:' ? [...new Set(value.split(/\s*,\s*/))].sort() : value}`;
    return [name, ...[...params].map(param).sort()].join(';');
  });
}

function headerFacts(prefix: string, headers: Headers) {
  return [...headers].flatMap(([name, value]) => {
    if (STAMPS.test(name)) return [];
    // The bytes of a class depend on the JDK that compiled it.
    if (/\.class\] $/.test(prefix) && name.endsWith('Digest')) return [`${prefix}${name}: ${value.length} characters`];
    const values = UNORDERED.test(name) ? clauses(value) : [ORDERED.test(name) ? clauses(value).join(', ') : value];
    return values.map((it) => `${prefix}${name}: ${it}`);
  });
}

/** Siblings keep their position only where it has meaning. */
function elementFacts(prefix: string, { name, attributes, children, text }: XmlElement): string[] {
  const own = `${prefix}${name} ${JSON.stringify(Object.fromEntries(Object.entries(attributes).sort()))} ${text.replace(/\s*\n\s*/g, '|')}`;
  const position = (child: XmlElement) =>
    /^(reference|AD|Option)$/.test(child.name)
      ? `${children.filter((it) => it.name === child.name).indexOf(child) + 1}:`
      : '';
  return [own.trim(), ...children.flatMap((child) => elementFacts(`${prefix}${name}/${position(child)}`, child))];
}

function xmlFacts(path: string, bytes: Buffer) {
  const parsed = new XMLParser({ ignoreAttributes: false, ignoreDeclaration: true }).parse(bytes);
  const [tag, root] = Object.entries(parsed)[0] as [string, Record<string, string>];
  const namespace = root[tag.includes(':') ? `@_xmlns:${tag.split(':')[0]}` : '@_xmlns'];
  return [`${path} namespace ${namespace ?? 'none'}`, ...elementFacts(`${path} `, parseXml(bytes, path))];
}

/** JVMS §4.7.25. */
function moduleFacts(path: string, bytes: Buffer) {
  const module = new ClassFile(bytes, { origin: path });
  const cursor = module.attribute('Module')!;
  const [MODULE, PACKAGE] = [19, 20];
  const named = () => `${cursor.name(MODULE)} flags=${cursor.u2() & ~0x8000} ${cursor.optionalText() ?? ''}`.trim();
  const opened = () =>
    `${cursor.name(PACKAGE)} flags=${cursor.u2()} ${cursor.list(() => cursor.name(MODULE)).sort()}`.trim();
  return [
    `module ${named()} ${module.attribute('ModuleMainClass')?.name() ?? ''}`.trim(),
    ...cursor.list(() => `requires ${named().replace(/^(java\.\S+ \S+) .*/, '$1')}`),
    ...cursor.list(() => `exports ${opened()}`),
    ...cursor.list(() => `opens ${opened()}`),
    ...cursor.list(() => `uses ${cursor.name()}`),
    ...cursor.list(() => `provides ${cursor.name()} with ${cursor.list(() => cursor.name())}`),
  ].map((fact) => `${path} ${fact}`);
}

function meaningfulLines(bytes: Buffer, comment: RegExp) {
  return bytes
    .toString()
    .split(/\r\n|\r|\n/)
    .map((line) => line.replace(comment, '').trim())
    .filter(Boolean);
}

async function fileFacts(path: string, bytes: Buffer): Promise<string[]> {
  if (path.endsWith('.MF')) {
    const { main, sections } = parseManifest(bytes, path);
    const prefix = path === 'META-INF/MANIFEST.MF' ? '' : `${path} `;
    return [
      ...headerFacts(prefix, main),
      ...[...sections].flatMap(([name, it]) => headerFacts(`${prefix}[${name}] `, it)),
    ];
  }
  if (/\.(jar|zip)$/.test(path) && bytes.toString('latin1', 0, 2) === 'PK') {
    const facts = await jarFacts(bytes, `${path}!/`);
    return facts.length > 100 ? [`${path} ${facts.length} facts crc=${crc32(facts.join('\n')).toString(16)}`] : facts;
  }
  if (/(OSGI-INF\/.*|(^|\/)pom)\.xml$/.test(path) && /^\s*<[^]*>\s*$/.test(bytes.toString()))
    return xmlFacts(path, bytes);
  if (/(^|\/)pom\.properties$/.test(path)) return [`${path} ${meaningfulLines(bytes, /^#.*/).sort()}`];
  if (/META-INF\/services\/[^/]+$/.test(path)) return [`${path} ${meaningfulLines(bytes, /#.*/)}`];
  if (path.endsWith('module-info.class')) return moduleFacts(path, bytes);
  if (path.endsWith('.class')) return [path];
  const isShortText = bytes.length <= 300 && !/[^\P{C}\s]|\ufffd/u.test(bytes.toString());
  return [`${path} ${isShortText ? JSON.stringify(bytes.toString()) : `crc=${crc32(bytes).toString(16)}`}`];
}

/** A JAR as sorted lines, free of what carries no meaning: order, quoting, line wrapping and time stamps. */
export async function jarFacts(jar: string | Buffer, prefix = '') {
  const facts: string[] = [];
  for (const [path, bytes] of await unzip(jar)) facts.push(...(await fileFacts(prefix + path, bytes)));
  return facts.sort();
}
