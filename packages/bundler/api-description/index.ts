import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { bytesEntry, type Entries } from '@nx-bnd/archive';
import { ACCESS, parseClass, slashed, type ClassFile, type Declaration, type Member } from '@nx-bnd/classfile';
import { decodeText, isFile, isFolder, writeXml, type XmlNode } from '@nx-bnd/files';
import { resolvePath } from '@nx-bnd/instructions';
import type { Clause } from '@nx-bnd/osgi';
import type { Analysis, Build, Draft } from '../types';
import { declarationOf, outlineJava, type JavaOutline } from './java-outline';

/** The bits of `restrictions` in Eclipse's `.api_description`. */
const TAGS = { noimplement: 1, noextend: 2, noinstantiate: 4, noreference: 8, nooverride: 16 } as const;
const ON_CLASSES = TAGS.noextend | TAGS.noinstantiate | TAGS.noreference;
const ON_INTERFACES = TAGS.noimplement | TAGS.noextend | TAGS.noreference;
const ON_METHODS = TAGS.nooverride | TAGS.noreference;
const ANY_TAG = /@no(implement|extend|instantiate|reference|override)\b/i;
const ANNOTATION = /^org\/eclipse\/pde\/api\/tools\/annotations\/(\w+)$/;
const VISIBLE_TO_ALL = 1;
const PATH = '.api_description';

function tagBits(javadoc: string | undefined): number {
  const tags = [...(javadoc ?? '').matchAll(/(?<![^\s*/])@(no[a-z]+)\b/g)];
  const isBlockTag = ({ index }: { index: number }): boolean => startsBlock(javadoc!, index);
  return tags.filter(isBlockTag).reduce((bits, [, tag]) => bits | TAGS[tag as keyof typeof TAGS], 0);
}

/** A tag counts at the start of a line, and after other tags there: `/** @noextend @noimplement`. */
function startsBlock(javadoc: string, index: number): boolean {
  const line = javadoc
    .slice(Math.max(0, index - 200), index)
    .split(/[\r\n]/)
    .at(-1)!;
  return line.split(/[\s*/]+/).every((word) => word === '' || word.startsWith('@no'));
}

function annotationBits({ annotations }: Declaration): number {
  const names = annotations.flatMap(({ type }) => ANNOTATION.exec(type)?.[1].toLowerCase() ?? []);
  return names.reduce((bits, name) => bits | TAGS[name as keyof typeof TAGS], 0);
}

/** The restrictions that the modifiers make pointless. */
function impliedBits(type: ClassFile, member?: Member): number {
  const isFinal = (type.access | (member?.access ?? 0)) & ACCESS.final;
  if (member) return isFinal || member.access & ACCESS.static ? TAGS.nooverride : 0;
  return (isFinal ? TAGS.noextend : 0) | (type.access & ACCESS.abstract ? TAGS.noinstantiate : 0);
}

/** Eclipse's own descriptions also hold what the annotations say, and nothing that the modifiers do. */
function describeType(type: ClassFile, outline: JavaOutline, asEclipse: boolean): XmlNode[] {
  const bitsOf = (member?: Member): number => {
    const tags = tagBits(declarationOf(outline, type, member)?.javadoc);
    return asEclipse ? (tags | annotationBits(member ?? type)) & ~impliedBits(type, member) : tags;
  };
  const members = [...type.fields, ...type.methods].flatMap((member): XmlNode[] => {
    if (!(member.access & (ACCESS.public | ACCESS.protected)) || member.access & ACCESS.synthetic) return [];
    const signature = member.descriptor.startsWith('(') ? member.descriptor : undefined;
    const restrictions = bitsOf(member) & (signature ? ON_METHODS : TAGS.noreference);
    const attributes = { name: member.name, restrictions, signature };
    return restrictions === 0 ? [] : [{ name: signature ? 'method' : 'field', attributes }];
  });
  const restrictions = bitsOf() & (type.access & ACCESS.interface ? ON_INTERFACES : ON_CLASSES);
  if (!(type.access & ACCESS.public) || (restrictions === 0 && members.length === 0)) return [];
  const name = type.name.slice(type.name.lastIndexOf('/') + 1);
  return [{ name: 'type', attributes: { name, restrictions }, children: members }];
}

function describePackage(name: string, entries: Entries, sourcepath: readonly string[], asEclipse: boolean): XmlNode[] {
  const folders = sourcepath.map((root) => join(root, slashed(name))).filter(isFolder);
  const files = folders.flatMap((folder) =>
    readdirSync(folder)
      .sort()
      .map((file) => join(folder, file)),
  );
  const types = files
    .filter((file) => file.endsWith('.java') && isFile(file))
    .flatMap((file) => {
      const { text } = decodeText(readFileSync(file));
      if (!ANY_TAG.test(text)) return [];
      const outline = outlineJava(text, file);
      const classes = [...outline.keys()].sort().flatMap((type) => entries.get(`${slashed(name)}/${type}.class`) ?? []);
      return classes.flatMap((entry) => describeType(parseClass(entry), outline, asEclipse));
    });
  return types.length === 0
    ? []
    : [{ name: 'package', attributes: { name, visibility: VISIBLE_TO_ALL }, children: types }];
}

/**
 * Adds Eclipse's `.api_description`, from the Javadoc tags in the sources of the exported packages.
 * It adds nothing where the bundle has that file already, nor as a rule where no tag is used.
 */
export function addApiDescription(
  { entries, main }: Draft,
  analysis: Analysis,
  build: Build,
  { asEclipse = false, evenIfEmpty = false } = {},
): void {
  if (entries.has(PATH)) return;
  const isInternal = ({ params }: Clause): boolean => params.get('x-internal:') === 'true' || params.has('x-friends:');
  const exported = [
    ...new Set(analysis.exports.filter((it) => !asEclipse || !isInternal(it)).map(({ name }) => name)),
  ].sort();
  const { settings } = build;
  const written = settings.clauses('-sourcepath').map(({ name }) => resolvePath(settings.base, name));
  const sourcepath = [...new Set([...build.sourcepath, ...written])];
  const packages = exported.flatMap((name) => describePackage(name, entries, sourcepath, asEclipse));
  if (packages.length === 0 && !evenIfEmpty) return;
  const id = `${build.symbolicName}_${main.get('Bundle-Version') ?? '0.0.0'}`;
  const children = [{ name: 'plugin', attributes: { id } }, ...packages];
  const xml = writeXml({ name: 'component', attributes: { name: id, version: '1.2' }, children });
  entries.set(PATH, bytesEntry(xml, 'the Javadoc tags of the sources'));
}
