import { createHash } from 'node:crypto';
import { bytesEntry, jarBytes, openNestedArchive, type Entry, type JarOptions } from '@nx-bnd/archive';
import { at, type Report } from '@nx-bnd/diagnostics';
import { childrenNamed, childText, compareText, writeXml, type XmlElement, type XmlNode } from '@nx-bnd/files';
import { BUNDLE, bundleUnit } from './bundle-unit';
import type { FinishedMember } from './feature';
import { FEATURE, featureUnits } from './feature-units';
import { exactly, IU, list, propertyList, required, unitNode, type Unit } from './unit';

export interface Artifact {
  readonly isFeature: boolean;
  readonly jar: Entry;
}

export interface Site {
  readonly name: string;
  /** The root of `category.xml`, and what that names. */
  readonly root: XmlElement;
  readonly members: readonly FinishedMember[];
  readonly artifacts: readonly Artifact[];
}

const FOLDERS: Readonly<Record<string, string>> = { [BUNDLE]: 'plugins', [FEATURE]: 'features' };

const digest = (algorithm: string, bytes: Buffer | string): string => createHash(algorithm).update(bytes).digest('hex');

function categoryUnits({ name: site, root, members }: Site): Unit[] {
  const definitions = childrenNamed(root, 'category-def');
  const isIn = (element: XmlElement, category: XmlElement): boolean =>
    childrenNamed(element, 'category').some(({ attributes }) => attributes.name === category.attributes.name);
  const unitOf = (category: XmlElement, open: readonly XmlElement[]): Unit[] => {
    const inner = definitions
      .filter((it) => isIn(it, category) && !open.includes(it))
      .flatMap((it) => unitOf(it, [...open, it]));
    const own = members
      .filter(({ element }) => isIn(element, category))
      .map(({ unit, version }) => ({ id: unit, version }));
    const requires = [...own, ...inner].map(({ id, version }) => required(IU, id, exactly(version)));
    const { name = '', label = name } = category.attributes;
    const properties = {
      'org.eclipse.equinox.p2.name': label,
      'org.eclipse.equinox.p2.description': childText(category, 'description') || undefined,
      'org.eclipse.equinox.p2.type.category': 'true',
    };
    // p2 takes two units of one id and version to be equal, so the version follows from the content.
    const version = `1.0.0.${digest('sha256', JSON.stringify([requires, properties])).slice(0, 16)}`;
    return requires.length === 0 ? [] : [{ id: `${site}.${name}`, version, isSingleton: true, properties, requires }];
  };
  return definitions.flatMap((it) => unitOf(it, [it]));
}

/** Each other site counts twice: for its metadata (0) and for its artifacts (1). */
function references(root: XmlElement): XmlNode[] {
  return childrenNamed(root, 'repository-reference').flatMap(({ attributes: { location, enabled } }) =>
    [0, 1].map((type) => ({
      name: 'repository',
      attributes: { uri: location, url: location, type, options: enabled === 'false' ? 0 : 1 },
    })),
  );
}

function artifactNode({ artifact, version }: Unit, bytes: Buffer): XmlNode {
  const properties = {
    'artifact.size': bytes.length,
    'download.size': bytes.length,
    'download.checksum.sha-256': digest('sha256', bytes),
    'download.checksum.sha-512': digest('sha512', bytes),
    'download.contentType': artifact!.classifier === FEATURE ? 'application/zip' : undefined,
  };
  return { name: 'artifact', attributes: { ...artifact, version }, children: propertyList(properties) };
}

/** The files of a p2 repository, by their paths. The same artifacts give the same bytes. */
export function repositoryFiles(site: Site, options: JarOptions, report: Report): Map<string, Entry> {
  const files = new Map<string, Entry>();
  const units: Unit[] = [];
  const artifacts: XmlNode[] = [];
  for (const { isFeature, jar } of site.artifacts) {
    const bytes = jar.read();
    const archive = openNestedArchive(bytesEntry(bytes, jar.origin));
    const made = at({ file: jar.file }, () =>
      isFeature ? featureUnits(archive.entries, report) : [bundleUnit(archive, report)],
    );
    const unit = made.at(-1)!;
    const path = `${FOLDERS[unit.artifact!.classifier]}/${unit.artifact!.id}_${unit.version}.jar`;
    if (files.has(path)) continue;
    files.set(path, jar);
    units.push(...made);
    artifacts.push(artifactNode(unit, bytes));
  }
  const document = (file: string, instruction: string, type: string, children: readonly XmlNode[]): void => {
    const properties = propertyList({ 'p2.compressed': 'true', 'p2.timestamp': options.time });
    const root = {
      name: 'repository',
      attributes: { name: site.name, type, version: 1 },
      children: [...properties, ...children],
    };
    const xml = writeXml(root).replace('\n', `\n<?${instruction}?>\n`);
    files.set(`${file}.jar`, bytesEntry(jarBytes(new Map([[`${file}.xml`, bytesEntry(xml, file)]]), options), file));
  };
  const sorted = [...units, ...categoryUnits(site)].sort((left, right) => compareText(left.id, right.id));
  document(
    'content',
    "metadataRepository version='1.2.0'",
    'org.eclipse.equinox.internal.p2.metadata.repository.LocalMetadataRepository',
    [
      ...list('references', references(site.root)),
      { name: 'units', attributes: { size: sorted.length }, children: sorted.map(unitNode) },
    ],
  );
  const rules = Object.entries(FOLDERS).map(([classifier, folder]) => ({
    name: 'rule',
    attributes: { filter: `(& (classifier=${classifier}))`, output: `\${repoUrl}/${folder}/\${id}_\${version}.jar` },
  }));
  document(
    'artifacts',
    "artifactRepository version='1.1.0'",
    'org.eclipse.equinox.p2.artifact.repository.simpleRepository',
    [...list('mappings', rules), { name: 'artifacts', attributes: { size: artifacts.length }, children: artifacts }],
  );
  const index =
    'version=1\nmetadata.repository.factory.order=content.xml,\\!\nartifact.repository.factory.order=artifacts.xml,\\!\n';
  return files.set('p2.index', bytesEntry(index, 'p2.index'));
}
