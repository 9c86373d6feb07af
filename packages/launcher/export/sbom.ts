import { basename, extname } from 'node:path';
import type { Report } from '@nx-bnd/diagnostics';
import { compareText, parseXml, type XmlElement } from '@nx-bnd/files';
import { parseProperties } from '@nx-bnd/instructions';
import { formatVersion } from '@nx-bnd/osgi';
import { leniently } from '@nx-bnd/project';
import type { Application } from '@nx-bnd/resolver';
import { licencesOf } from './licences';
import { digestOf, type Part } from './parts';

const HASHES = { 'SHA-1': 'sha1', 'SHA-256': 'sha256', 'SHA-512': 'sha512' };

/** The Maven coordinates that the repositories know the parts by. */
async function coordinatesOf({ stock, settings }: Application, parts: readonly Part[]): Promise<Map<Part, string>> {
  // A Maven repository lists only some of what it has, so these may be in no listing.
  const named = ['-runfw', '-runpath', '-runbundles'].flatMap((key) => settings.merged(key));
  const found = await Promise.all(named.filter(({ name }) => name.includes(':')).map((it) => stock.find(it)));
  const isListed = ({ resource }: (typeof stock.bundles)[number]): boolean =>
    parts.some(({ name, version }) => name === resource.symbolicName && version === formatVersion(resource.version));
  const coordinates = new Map<Part, string>();
  for (const bundle of [...stock.bundles.filter(isListed), ...found]) {
    if (bundle?.coordinate === undefined) continue;
    const file = await bundle.file();
    for (const part of parts) if (part.archive.origin === file) coordinates.set(part, bundle.coordinate);
  }
  return coordinates;
}

/** What Maven recorded in the JAR. One that has swallowed others holds their records too, and only its own counts. */
function ownRecord({ archive, name }: Part, known: string | undefined): { coordinate?: string; pom?: XmlElement } {
  const paths = [...archive.entries.keys()].filter((it) => /^META-INF\/maven\/[^/]+\/[^/]+\/pom\.properties$/.test(it));
  const words = (text: string): string => `.${text.toLowerCase().replace(/[^a-z\d]+/g, '.')}.`;
  const own = paths.filter((path) => {
    const [, , group, artifact] = path.split('/');
    if (known) return known.startsWith(`${group}:${artifact}:`);
    return words(name).endsWith(words(artifact)) || archive.name.startsWith(`${artifact}-`);
  });
  if (own.length !== 1) return {};
  const entry = archive.entries.get(own[0])!;
  const keys = parseProperties(entry.read().toString('latin1'), entry.origin, () => undefined);
  const fields = ['groupId', 'artifactId', 'version'].map((it) => keys.find(({ key }) => key === it)?.raw.trim());
  const xml = archive.entries.get(own[0].replace(/properties$/, 'xml'));
  let pom: XmlElement | undefined;
  if (xml) leniently(() => (pom = parseXml(xml.read(), xml.origin)));
  return { coordinate: fields.every(Boolean) ? fields.join(':') : undefined, pom };
}

function packageUrl({ name, version }: Part, coordinate: string | undefined): string {
  const encode = (text: string): string =>
    encodeURIComponent(text).replace(/[!'()*]/g, (it) => `%${it.charCodeAt(0).toString(16).toUpperCase()}`);
  if (coordinate === undefined) return `pkg:generic/${encode(name)}${version ? `@${encode(version)}` : ''}`;
  const fields = coordinate.split(':').map(encode);
  const [type = 'jar', classifier] = fields.slice(2, -1);
  const qualifiers = [classifier && `classifier=${classifier}`, type && type !== 'jar' && `type=${type}`];
  const query = qualifiers.filter(Boolean).join('&');
  return `pkg:maven/${fields[0]}/${fields[1]}@${fields.at(-1)}${query && `?${query}`}`;
}

async function componentOf(
  part: Part,
  known: string | undefined,
  application: Application,
  report: Report,
): Promise<object> {
  const record = ownRecord(part, known);
  const coordinate = known ?? record.coordinate;
  const fields = coordinate?.split(':');
  const licences = await licencesOf(part, { pom: record.pom, coordinate: known }, application, report);
  // A value that starts with % is a key into the bundle's translations.
  const header = (name: string): string | undefined =>
    part.archive.manifest?.main.get(name)?.replace(/^%.*/s, '') || undefined;
  return {
    type: part.role === 'framework' ? 'framework' : 'library',
    'bom-ref': part.fileName,
    publisher: header('Bundle-Vendor'),
    group: fields?.[0],
    name: fields?.[1] ?? part.name,
    version: fields?.at(-1) ?? part.version,
    description: header('Bundle-Description'),
    scope: 'required',
    hashes: Object.entries(HASHES).map(([alg, algorithm]) => ({ alg, content: digestOf(part.bytes, algorithm) })),
    licenses: licences.length === 0 ? undefined : licences.map((license) => ({ license })),
    purl: packageUrl(part, coordinate),
    properties: part.version && [
      { name: 'osgi:symbolicName', value: part.name },
      { name: 'osgi:version', value: part.version },
    ],
  };
}

/** A name-based UUID (RFC 9562 §5.8), since a random one would make two exports differ. */
function serialNumber(content: unknown): string {
  const hex = digestOf(Buffer.from(JSON.stringify(content)));
  return hex.replace(/^(.{8})(.{4}).(.{3}).(.{3})(.{12}).*/, 'urn:uuid:$1-$2-8$3-8$4-$5');
}

/** CycloneDX 1.6, as JSON. It holds no time and no path, so the same application gives the same bytes. */
export async function billOfMaterials(
  application: Application,
  parts: readonly Part[],
  report: Report,
): Promise<Buffer> {
  const { file, settings } = application;
  const coordinates = await coordinatesOf(application, parts);
  const sorted = parts.toSorted((left, right) => compareText(left.fileName, right.fileName));
  const components = await Promise.all(sorted.map((it) => componentOf(it, coordinates.get(it), application, report)));
  const name = basename(file, extname(file));
  const version = settings.get('Bundle-Version')?.trim() || undefined;
  const content = {
    metadata: {
      tools: { components: [{ type: 'application', name: 'nx-bnd' }] },
      component: { type: 'application', 'bom-ref': 'application', name, version },
    },
    components,
    dependencies: [{ ref: 'application', dependsOn: sorted.map(({ fileName }) => fileName) }],
  };
  const head = { bomFormat: 'CycloneDX', specVersion: '1.6', serialNumber: serialNumber(content), version: 1 };
  return Buffer.from(`${JSON.stringify({ ...head, ...content }, null, 2)}\n`);
}
