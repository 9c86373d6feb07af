import { error, type Report } from '@nx-bnd/diagnostics';
import { firstMatch, selectors, type PlacedClause, type Settings } from '@nx-bnd/instructions';
import { formatClauses, Headers, isHeaderName, parseClauses } from '@nx-bnd/osgi';
import { placeOf, type Build } from '../types';
import { bundleVersionOf } from './identity';

const EMPTY = '<<EMPTY>>';
/** Headers of clauses, which lose their spare blanks and commas. */
const CLAUSE_HEADERS = ['Bundle-SymbolicName', 'Require-Capability', 'Provide-Capability'];

/** A key that starts with a capital letter is a header. */
export function writtenHeaders(settings: Settings, report: Report): Headers {
  const headers = new Headers();
  for (const key of settings.keys()) {
    if (!/^[A-Z]/.test(key) || !isHeaderName(key) || key === 'Import-Package' || key === 'Export-Package') continue;
    const value = CLAUSE_HEADERS.includes(key) ? formatClauses(settings.clauses(key)) : (settings.get(key) ?? '');
    if (key.toLowerCase() === 'name')
      report(
        error('header-name', 'a header called Name would start a new section of the manifest', {
          ...placeOf(settings, key),
          help: 'use Bundle-Name, or a lower-case key if it is only a variable',
          phrase: "Your bnd file contains a header called 'Name'. This interferes with the manifest name section.",
        }),
      );
    else if (value.trim() !== '') headers.set(key, value.trim() === EMPTY ? '' : value);
  }
  return headers;
}

/** The headers that every bundle has, where neither the instructions nor a manifest among the resources gave them. */
export function setIdentity(headers: Headers, { settings, symbolicName }: Build): void {
  headers.set('Manifest-Version', '1.0').set('Bundle-ManifestVersion', '2');
  if (!headers.get('Bundle-SymbolicName')) headers.set('Bundle-SymbolicName', symbolicName);
  if (!headers.has('Bundle-Name')) headers.set('Bundle-Name', symbolicName);
  if (settings.get('Bundle-Version') || !headers.has('Bundle-Version'))
    headers.set('Bundle-Version', bundleVersionOf(settings));
  if (!settings.is('-noextraheaders') && !headers.has('Tool')) headers.set('Tool', 'nx-bnd');
}

export function setClassPath(headers: Headers, bundleClassPath: readonly PlacedClause[]): void {
  const classPath = formatClauses(bundleClassPath);
  if (classPath === '' || classPath === '.') headers.delete('Bundle-ClassPath');
  else if (classPath !== formatClauses(parseClauses(headers.get('Bundle-ClassPath'))))
    headers.set('Bundle-ClassPath', classPath);
}

export function removeHeaders(headers: Headers, settings: Settings): void {
  const unwanted = selectors(settings.decorated('-removeheaders'));
  for (const [name] of [...headers]) if (firstMatch(unwanted, name)?.negated === false) headers.delete(name);
}
