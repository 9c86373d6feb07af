import { fail } from '@nx-bnd/diagnostics';
import { typedParams, type Requirement } from './capability';
import { isDirective, parseClauses, splitList, type Clause } from './clauses';
import { escapeFilterValue } from './filter';
import type { Headers } from './manifest';
import { Namespace } from './namespaces';
import { parseRange, rangeTerms } from './range';
import { cleanUpVersion, formatVersion, parseVersion } from './version';

export function requirement(namespace: string, directives: Readonly<Record<string, string>>): Requirement {
  return { namespace, attributes: new Map(), directives: new Map(Object.entries(directives)) };
}

/** For `Eclipse-PlatformFilter` and p2 filters. Its `effective` makes other readers of an index pass over it. */
export function platformRequirement(filter: string): Requirement {
  return requirement(Namespace.platform, { filter: filter.trim(), effective: 'install' });
}

export function joinTerms(operator: '&' | '|', terms: readonly string[]): string {
  return terms.length === 1 ? terms[0] : `(${operator}${terms.join('')})`;
}

/** The filter terms that keep `attribute` within the range `text`. */
export function versionTerms(attribute: string, text: string): string[] {
  const range = parseRange(cleanUpVersion(text));
  if (range) return rangeTerms(range, attribute);
  return fail('version-syntax', `${attribute}="${text}" is not a version range`, { help: 'write it like [1.2,2)' });
}

/** A clause of `Import-Package`, `Require-Bundle` or `Fragment-Host` (OSGi Core §8.5 to §8.7). */
export function wiringRequirement(namespace: string, { name, params }: Clause): Requirement {
  const isPackage = namespace === Namespace.package;
  const terms = [`(${namespace}=${escapeFilterValue(name)})`];
  const directives: Record<string, string> = namespace === Namespace.host ? { cardinality: 'multiple' } : {};
  for (const [key, value] of params) {
    if (isDirective(key)) directives[key.slice(0, -1)] = value;
    else if (key === 'bundle-version' || (isPackage && key === 'version')) terms.push(...versionTerms(key, value));
    else if (!isPackage || key !== 'specification-version') terms.push(`(${key}=${escapeFilterValue(value)})`);
    else if (!params.has('version')) terms.push(...versionTerms('version', value));
  }
  const required = requirement(namespace, { ...directives, filter: joinTerms('&', terms) });
  return isPackage ? { ...required, attributes: new Map([[namespace, name]]) } : required;
}

/** OSGi Core §3.4.1: `CDC-1.0/Foundation-1.0` is `CDC/Foundation` at version 1.0. */
export function parseExecutionEnvironment(text: string): { name: string; version?: string } {
  const parts = text.split('/').map((part) => /^(.*)-([\d.]+)$/.exec(part)?.slice(1) ?? [part]);
  const versions = [...new Set(parts.flatMap((part) => part.slice(1)))].map(parseVersion);
  const name = parts.map(([part]) => (part === 'J2SE' ? 'JavaSE' : part)).join('/');
  return versions.length === 1 && versions[0] ? { name, version: formatVersion(versions[0]) } : { name: text };
}

function environmentRequirement(header: string): Requirement[] {
  const choices = splitList(header)
    .map(parseExecutionEnvironment)
    .map(({ name, version }) =>
      joinTerms('&', [`(osgi.ee=${escapeFilterValue(name)})`, ...(version ? [`(version=${version})`] : [])]),
    );
  return choices.length === 0 ? [] : [requirement(Namespace.ee, { filter: joinTerms('|', choices) })];
}

/** OSGi Core §3.10.1. An attribute may repeat in this header, which `Clause` cannot hold. */
function nativeRequirement(header: string): Requirement[] {
  const alternatives = header.match(/(?:"[^"]*"|[^,"])+/g)?.filter((text) => text.trim() !== '') ?? [];
  const isOptional = alternatives.at(-1)?.trim() === '*';
  const filters = alternatives.slice(0, isOptional ? -1 : undefined).map((alternative) => {
    const params = (alternative.match(/(?:"[^"]*"|[^;"])+/g) ?? []).flatMap((param) => [
      ...(parseClauses(`_;${param}`)[0]?.params ?? []),
    ]);
    const anyOf = (key: string, term: (value: string) => string): string[] => {
      const terms = params.filter(([name]) => name === key).map(([, value]) => term(value));
      return terms.length === 0 ? [] : [joinTerms('|', terms)];
    };
    const terms = [
      ...['osname', 'processor', 'language'].flatMap((key) =>
        anyOf(key, (value) => `(osgi.native.${key}~=${escapeFilterValue(value)})`),
      ),
      ...anyOf('osversion', (value) => joinTerms('&', versionTerms('osgi.native.osversion', value))),
      ...anyOf('selection-filter', (value) => value),
    ];
    return terms.length === 0 ? '(osgi.native.osname=*)' : joinTerms('&', terms);
  });
  if (filters.length === 0) return [];
  return [
    requirement(Namespace.native, { filter: joinTerms('|', filters), ...(isOptional && { resolution: 'optional' }) }),
  ];
}

function importedService({ name, params }: Clause): Requirement {
  const extra = params.get('filter') ?? params.get('filter:');
  return requirement(Namespace.service, {
    filter: joinTerms('&', [`(objectClass=${escapeFilterValue(name)})`, ...(extra ? [extra] : [])]),
    effective: 'active',
    cardinality: params.get('multiple:') === 'false' ? 'single' : 'multiple',
    ...(params.get('availability:') === 'optional' && { resolution: 'optional' }),
  });
}

/** `DynamicImport-Package` is left out, as from bnd's indexes: it plays no part before run time. */
export function requirementsOf(headers: Headers): Requirement[] {
  const clauses = (name: string): Clause[] => parseClauses(headers.get(name));
  const generic = clauses('Require-Capability').map((it) => ({ namespace: it.name, ...typedParams(it) }));
  const namesEnvironment = generic.some(({ namespace }) => namespace === Namespace.ee);
  const platformFilter = headers.get('Eclipse-PlatformFilter')?.trim();
  return [
    ...clauses('Import-Package').map((it) => wiringRequirement(Namespace.package, it)),
    ...clauses('Require-Bundle').map((it) => wiringRequirement(Namespace.bundle, it)),
    ...clauses('Fragment-Host')
      .slice(0, 1)
      .map((it) => wiringRequirement(Namespace.host, it)),
    ...generic,
    ...(namesEnvironment ? [] : environmentRequirement(headers.get('Bundle-RequiredExecutionEnvironment') ?? '')),
    ...nativeRequirement(headers.get('Bundle-NativeCode') ?? ''),
    ...clauses('Import-Service').map(importedService),
    ...(platformFilter ? [platformRequirement(platformFilter)] : []),
  ];
}
