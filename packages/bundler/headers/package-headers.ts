import { DEFAULT_PACKAGE } from '@nx-bnd/classfile';
import { compareText } from '@nx-bnd/files';
import { formatClauses, parseClauses, type Clause, type Headers } from '@nx-bnd/osgi';
import type { Wiring } from '../analysis/analyse';
import { executionEnvironment } from '../analysis/execution-environment';
import type { Build, BundlePackage } from '../types';

/** Directives that steer the bundler and mean nothing to a framework. */
const BUILD_DIRECTIVES = ['-noimport:', 'provide:', '-split-package:', 'from:', '-import:', 'optional:'];

export function without(clause: Clause, keys: readonly string[] = BUILD_DIRECTIVES): Clause {
  return { ...clause, params: new Map([...clause.params].filter(([key]) => !keys.includes(key))) };
}

function append(headers: Headers, name: string, clauses: readonly Clause[]): void {
  if (clauses.length > 0) headers.set(name, formatClauses([...parseClauses(headers.get(name)), ...clauses]));
}

/** Replaces the patterns in `headers` with what they came to. */
export function setPackageHeaders(
  headers: Headers,
  { analysis, requirements, annotated }: Wiring,
  { settings }: Build,
): void {
  const imports = analysis.imports.map((it) => without(it));
  const isDynamic = ({ params }: Clause): boolean => params.get('resolution:') === 'dynamic';
  for (const name of ['Export-Package', 'Import-Package']) headers.delete(name);
  append(
    headers,
    'Export-Package',
    analysis.exports.map((it) => without(it)),
  );
  append(
    headers,
    'Import-Package',
    imports.filter((it) => !isDynamic(it)).sort((a, b) => compareText(a.name, b.name)),
  );
  append(
    headers,
    'DynamicImport-Package',
    imports.filter(isDynamic).map((it) => without(it, ['resolution:'])),
  );

  const exported = new Set(analysis.exports.map(({ name }) => name));
  const privates = [...analysis.packages.values()].filter(
    ({ name }) => !exported.has(name) && (name !== DEFAULT_PACKAGE || analysis.copied.has(name)),
  );
  const describe = ({ name, declared }: BundlePackage): Clause => {
    const marked = annotated.find((it) => it.name === name);
    return without({ name, params: new Map([...declared.params, ...(marked?.params ?? [])]), types: marked?.types });
  };
  if (privates.length > 0) headers.set('Private-Package', formatClauses(privates.map(describe)));

  const hasOwn = parseClauses(headers.get('Require-Capability')).some(({ name }) => name === 'osgi.ee');
  append(headers, 'Require-Capability', [...requirements, ...(hasOwn ? [] : executionEnvironment(analysis, settings))]);
}
