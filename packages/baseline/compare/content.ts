import { folderOf, sameContent, type Archive } from '@nx-bnd/archive';
import { parseClass } from '@nx-bnd/classfile';
import { formatClause, formatVersion, MANIFEST_PATH, withoutQualifier } from '@nx-bnd/osgi';
import { headerClauses, versionOf } from '../api/exports';
import { API_DESCRIPTION } from '../api/restrictions';
import type { Change } from './change';

const VOLATILE_HEADERS = ['created-by', 'tool', 'bnd-lastmodified'];
const UNORDERED_HEADERS = [
  'bundle-license',
  'bundle-requiredexecutionenvironment',
  'dynamicimport-package',
  'export-package',
  'import-package',
  'private-package',
  'require-bundle',
  'service-component',
  'test-cases',
];
// JAR specification, "Signed JAR File".
const SIGNATURE_FILE = /^META-INF\/([^/]*\.(SF|DSA|RSA|EC)|SIG-[^/]*)$/i;
const SOURCES = 'OSGI-OPT/src/';

/** Without what does not matter: the order of clauses, and the qualifier of the bundle. */
function canonicalValue(archive: Archive, header: string): string | undefined {
  const value = archive.manifest?.main.get(header);
  if (value === undefined) return undefined;
  if (header.toLowerCase() === 'bundle-version') return formatVersion(withoutQualifier(versionOf(value)));
  if (!UNORDERED_HEADERS.includes(header.toLowerCase())) return value;
  const sorted = headerClauses(archive, header).map((it) =>
    formatClause({ ...it, params: new Map([...it.params].sort()) }),
  );
  return sorted.sort().join();
}

function verb(older: unknown, newer: unknown): string {
  return older === undefined ? 'added' : newer === undefined ? 'removed' : 'changed';
}

function changedHeaders(older: Archive, newer: Archive): Change[] {
  const headers = [...(older.manifest?.main ?? []), ...(newer.manifest?.main ?? [])];
  return [...new Map(headers.map(([name]) => [name.toLowerCase(), name]))].flatMap(([lowerCase, name]): Change[] => {
    const [before, after] = [canonicalValue(older, name), canonicalValue(newer, name)];
    const isSame = before === after || VOLATILE_HEADERS.includes(lowerCase);
    return isSame ? [] : [{ kind: 'header-changed', name, detail: verb(before, after) }];
  });
}

/** A class whose source is in the JAR is judged by that source, so that another compiler alone is no change. */
function hasSource({ entries }: Archive, path: string): boolean {
  const entry = entries.get(path);
  if (!entry) return true;
  if (!path.endsWith('.class')) return false;
  if (entries.has(SOURCES + path.replace(/(\$[^/]*)?\.class$/, '.java'))) return true;
  return entries.has(`${SOURCES}${folderOf(path)}/${parseClass(entry).sourceFile}`);
}

function changedResources(older: Archive, newer: Archive): Change[] {
  const paths = [...new Set([...older.entries.keys(), ...newer.entries.keys()])].sort();
  const carriesSources = paths.some((path) => path.startsWith(SOURCES));
  return paths.flatMap((name): Change[] => {
    if (name === MANIFEST_PATH || name === API_DESCRIPTION || SIGNATURE_FILE.test(name)) return [];
    const [before, after] = [older.entries.get(name), newer.entries.get(name)];
    if (before && after && sameContent(before, after)) return [];
    if (carriesSources && hasSource(older, name) && hasSource(newer, name)) return [];
    return [{ kind: 'resource-changed', name, detail: verb(before, after) }];
  });
}

/** The changes outside the API, each of which needs a micro step of the bundle. */
export function compareContent(older: Archive, newer: Archive): Change[] {
  return [...changedHeaders(older, newer), ...changedResources(older, newer)];
}
