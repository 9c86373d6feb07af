import { join } from 'node:path';
import { bytesEntry, jarBytes } from '@nx-bnd/archive';
import { collect, type Diagnostic } from '@nx-bnd/diagnostics';
import { tempFolder, type Files } from '../../../test-support';
import { openRepositories, type RepositoryOptions } from '..';

type Xml = { [name: string]: string | number | boolean | Xml | (string | Xml)[] | undefined };

/** `{a: {b: [1, 2]}}` gives `<a><b>1</b><b>2</b></a>`. Text is not escaped. */
export function xml(content: Xml): string {
  const element = (name: string, value: unknown) =>
    value === undefined ? '' : `<${name}>${typeof value === 'object' ? `\n${xml(value as Xml)}` : value}</${name}>\n`;
  return Object.entries(content)
    .flatMap(([name, value]) => [value].flat().map((item) => element(name, item)))
    .join('');
}

export function settingsXml({
  servers,
  proxies,
  mirrors,
  ...rest
}: { servers?: Xml[]; proxies?: Xml[]; mirrors?: Xml[] } & Xml) {
  return xml({
    settings: { servers: { server: servers }, proxies: { proxy: proxies }, mirrors: { mirror: mirrors }, ...rest },
  });
}

export function jarOf(headers: Record<string, string>, content = '') {
  const lines = Object.entries({ 'Manifest-Version': '1.0', ...headers }).map(([name, value]) => `${name}: ${value}\n`);
  const files = { 'META-INF/MANIFEST.MF': lines.join(''), 'content.txt': content };
  return jarBytes(new Map(Object.entries(files).map(([path, text]) => [path, bytesEntry(text, path)])));
}

export function bundleJar(name: string, version: string, headers: Record<string, string> = {}) {
  return jarOf({ 'Bundle-ManifestVersion': '2', 'Bundle-SymbolicName': name, 'Bundle-Version': version, ...headers });
}

/** From `artifact:version`, in the group `g`, followed by a scope, `optional`, or `-excluded`. */
export function dependency(text: string): Xml {
  const [name, ...marks] = text.split(' ');
  const [artifactId, version] = name.split(':');
  const exclusion = marks.filter((it) => it.startsWith('-')).map((it) => ({ groupId: 'g', artifactId: it.slice(1) }));
  const scope = marks.find((it) => !it.startsWith('-') && it !== 'optional');
  const [optional, type] = [marks.includes('optional') || undefined, scope === 'import' ? 'pom' : undefined];
  return { groupId: 'g', artifactId, version, type, scope, optional, exclusions: { exclusion } };
}

export function pomXml(name: string, dependencies: (string | Xml)[] = [], more: Xml = {}) {
  const [artifactId, version] = name.split(':');
  const list = dependencies.map((it) => (typeof it === 'string' ? dependency(it) : it));
  return xml({
    project: { modelVersion: '4.0.0', groupId: 'g', artifactId, version, dependencies: { dependency: list }, ...more },
  });
}

/** The POM and the JAR of `artifact:version` in the group `g`. The JAR is the bundle `b.ARTIFACT`. */
export function artifact(name: string, dependencies: (string | Xml)[] = [], more: Xml = {}): Files {
  const [id, version] = name.split(':');
  const stem = `g/${id}/${version}/${id}-${version}`;
  const jar = more.packaging === 'pom' ? {} : { [`${stem}.jar`]: bundleJar(`b.${id}`, version.replace('-', '.0.')) };
  return { [`${stem}.pom`]: pomXml(name, dependencies, more), ...jar };
}

export function versionsXml(id: string, ...version: string[]): Files {
  const metadata = { groupId: 'g', artifactId: id, versioning: { versions: { version } } };
  return { [`g/${id}/maven-metadata.xml`]: xml({ metadata }) };
}

/** A user's machine: a home folder that is also the workspace, with no proxy, no `mvn` and an empty cache. */
export function machine(files: Files = {}, defaults: Partial<RepositoryOptions> = {}) {
  const home = tempFolder(files);
  const cache = join(home, 'cache');
  const reported: Diagnostic[] = [];
  /** Each call stands for a new process. */
  const open = (given: Partial<RepositoryOptions> = {}) => {
    const env = { HOME: home, USERPROFILE: home, NX_BND_CACHE: cache, ...defaults.env, ...given.env };
    return openRepositories({ base: home, progress: false, ...defaults, ...given, env }, (it) => reported.push(it));
  };
  return { home, cache, reported, open };
}

/** The diagnostic that `work` fails with. */
export async function failure(work: Promise<unknown> | (() => unknown)) {
  const { diagnostics } = await collect(() => (typeof work === 'function' ? work() : work));
  if (diagnostics.length === 0) throw new Error('It did not fail');
  return diagnostics[0];
}

export const wanted = (...coordinates: string[]) => coordinates.map((coordinate) => ({ coordinate }));
