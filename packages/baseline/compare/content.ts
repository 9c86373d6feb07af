import { folderOf, sameContent, type Archive, type Entry } from '@nx-bnd/archive';
import { parseClass } from '@nx-bnd/classfile';
import { compareEntries, compareManifests, type CompareOptions } from '@nx-bnd/compare';
import { formatVersion, Headers, MANIFEST_PATH, withoutQualifier, type Manifest } from '@nx-bnd/osgi';
import { versionOf } from '../api/exports';
import { API_DESCRIPTION } from '../api/restrictions';
import type { Change } from './change';

// JAR specification, "Signed JAR File".
const SIGNATURE_FILE = /^META-INF\/([^/]*\.(SF|DSA|RSA|EC)|SIG-[^/]*)$/i;
const SOURCES = 'OSGI-OPT/src/';

/** Without the qualifier of the bundle, and without the named sections, which signing fills with digests. */
function mainSection({ manifest }: Archive): Manifest {
  const headers = [...(manifest?.main ?? [])].map(([name, value]): [string, string] => [
    name,
    /^Bundle-Version$/i.test(name) ? formatVersion(withoutQualifier(versionOf(value))) : value,
  ]);
  return { main: new Headers(headers), sections: new Map() };
}

function verb(older: unknown, newer: unknown): string {
  return older === undefined ? 'added' : newer === undefined ? 'removed' : 'changed';
}

function changedHeaders(older: Archive, newer: Archive, options: CompareOptions): Change[] {
  const [before, after] = [mainSection(older), mainSection(newer)];
  const names = new Set(compareManifests(before, after, options).map(({ subject }) => subject!));
  return [...names].map((name) => ({
    kind: 'header-changed',
    name,
    detail: verb(before.main.get(name), after.main.get(name)),
  }));
}

function meansTheSame(path: string, older: Entry, newer: Entry, options: CompareOptions): boolean {
  const isCode = path.endsWith('.class') && !path.endsWith('module-info.class');
  return isCode ? sameContent(older, newer) : compareEntries(path, older, newer, options).length === 0;
}

/** A class whose source is in the JAR is judged by that source, so that another compiler alone is no change. */
function hasSource({ entries }: Archive, path: string): boolean {
  const entry = entries.get(path);
  if (!entry) return true;
  if (!path.endsWith('.class')) return false;
  if (entries.has(SOURCES + path.replace(/(\$[^/]*)?\.class$/, '.java'))) return true;
  return entries.has(`${SOURCES}${folderOf(path)}/${parseClass(entry).sourceFile}`);
}

function changedResources(older: Archive, newer: Archive, options: CompareOptions): Change[] {
  const paths = [...new Set([...older.entries.keys(), ...newer.entries.keys()])].sort();
  const carriesSources = paths.some((path) => path.startsWith(SOURCES));
  return paths.flatMap((name): Change[] => {
    if (name === MANIFEST_PATH || name === API_DESCRIPTION || SIGNATURE_FILE.test(name)) return [];
    const [before, after] = [older.entries.get(name), newer.entries.get(name)];
    if (before && after && meansTheSame(name, before, after, options)) return [];
    if (carriesSources && hasSource(older, name) && hasSource(newer, name)) return [];
    return [{ kind: 'resource-changed', name, detail: verb(before, after) }];
  });
}

/** The changes outside the API, each of which needs a micro step of the bundle. */
export function compareContent(older: Archive, newer: Archive): Change[] {
  // A time stamp in the qualifier also shows wherever the version is repeated.
  const qualifiers = [older, newer].map(({ manifest }) => versionOf(manifest?.main.get('Bundle-Version')).qualifier);
  const options = { stamps: qualifiers.filter((it) => /\d{8}/.test(it)) };
  return [...changedHeaders(older, newer, options), ...changedResources(older, newer, options)];
}
