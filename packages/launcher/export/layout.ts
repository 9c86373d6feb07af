import { bytesEntry, jarBytes, type Entries, type Entry } from '@nx-bnd/archive';
import { compareText } from '@nx-bnd/files';
import { Headers, MANIFEST_PATH, writeManifest } from '@nx-bnd/osgi';
import { MAIN_CLASS } from './launcher-classes';
import { unusedName, type Part } from './parts';
import type { PortableSettings } from './portable';

/** What Main.java reads. */
export const PLAN_PATH = 'META-INF/nx-bnd/launch.properties';
export const START_JAR = 'launcher/start.jar';

export interface Contents extends PortableSettings {
  readonly parts: readonly Part[];
  readonly classes: Entries;
}

/** For `Properties.load`, which reads Latin-1. */
function escapeProperty(text: string): string {
  return text.replace(/[^\w./,;()[\]"'*+@-]/g, (it) => `\\u${it.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

function launcherEntries(contents: Contents, pathOf: (part: Part) => string, folder?: string): Map<string, Entry> {
  const { parts, classes, properties, programArguments } = contents;
  const bundles = parts.filter(({ role }) => role === 'bundle');
  const list = (name: string, values: readonly string[]): string[][] => values.map((it, at) => [`${name}.${at}`, it]);
  const names = new Set<string>();
  const pairs = [
    ...(folder === undefined ? [] : [['folder', folder]]),
    ...list('classpath', parts.filter(({ role }) => role !== 'bundle').map(pathOf)),
    ...list('bundle', bundles.map(pathOf)),
    ...list(
      'name',
      bundles.map(({ name }) => unusedName(name, names)),
    ),
    ...list(
      'level',
      bundles.map(({ startLevel }) => String(startLevel)),
    ),
    ...list('argument', programArguments),
    ...[...properties].sort(([left], [right]) => compareText(left, right)).map(([key, it]) => [`property.${key}`, it]),
    ...parts.map((part) => [`sha256.${pathOf(part)}`, part.sha256]),
  ];
  const plan = pairs.map((pair) => `${pair.map(escapeProperty).join('=')}\n`).join('');
  const main = new Headers([['Manifest-Version', '1.0'], ['Main-Class', MAIN_CLASS], ...contents.headers]);
  return new Map([
    ...classes,
    [MANIFEST_PATH, bytesEntry(writeManifest({ main, sections: new Map() }), 'the manifest')],
    [PLAN_PATH, bytesEntry(plan, 'the launch plan')],
  ]);
}

function entriesOf(parts: readonly Part[], pathOf: (part: Part) => string): [string, Entry][] {
  return parts.map((part) => [pathOf(part), bytesEntry(part.bytes, part.archive.origin)]);
}

/** The JARs inside are compressed already, so nothing is compressed again. */
export function executableJar(contents: Contents): Buffer {
  const pathOf = ({ fileName }: Part): string => `jar/${fileName}`;
  const entries = new Map([...launcherEntries(contents, pathOf), ...entriesOf(contents.parts, pathOf)]);
  return jarBytes(entries, { store: true });
}

/** The bundles at the top, and all that starts them in `launcher/`. Path → content. */
export function folderFiles(contents: Contents): Map<string, Buffer> {
  const pathOf = ({ fileName, role }: Part): string => (role === 'bundle' ? fileName : `launcher/lib/${fileName}`);
  const files = new Map(contents.parts.map((part) => [pathOf(part), part.bytes]));
  return files.set(START_JAR, jarBytes(launcherEntries(contents, pathOf, '..')));
}

/** bnd's type `bnd.runbundles`. */
export function bundlesArchive(parts: readonly Part[]): Buffer {
  const bundles = parts.filter(({ role }) => role === 'bundle');
  return jarBytes(new Map(entriesOf(bundles, ({ fileName }) => fileName)), { store: true });
}
