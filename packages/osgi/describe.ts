import { fail } from '@nx-bnd/diagnostics';
import { typedParams, type AttributeValue, type Capability, type Resource } from './capability';
import { parseClauses, type Clause } from './clauses';
import type { Headers, Manifest } from './manifest';
import { Namespace } from './namespaces';
import { requirementsOf } from './requirements';
import { parseLooseVersion, type Version } from './version';

const IDENTITY_HEADERS = {
  copyright: 'Bundle-Copyright',
  description: 'Bundle-Description',
  documentation: 'Bundle-DocURL',
  license: 'Bundle-License',
};

function versionOf(text: string | undefined, owner: string): Version {
  return (
    parseLooseVersion(text?.trim() || '0') ??
    fail('version-syntax', `the version "${text}" of ${owner} is not an OSGi version`, { help: 'write it like 1.2.3' })
  );
}

function capability(namespace: string, clause: Clause, own: Record<string, AttributeValue>): Capability {
  const { attributes, directives } = typedParams(clause);
  for (const [key, value] of Object.entries(own)) attributes.set(key, value);
  return { namespace, attributes, directives };
}

/** A clause of `Export-Package` (OSGi Core §8.5). */
export function packageCapability(clause: Clause, bundle: Pick<Resource, 'symbolicName' | 'version'>): Capability {
  return capability(Namespace.package, clause, {
    [Namespace.package]: clause.name,
    version: versionOf(clause.params.get('version') ?? clause.params.get('specification-version'), clause.name),
    'bundle-symbolic-name': bundle.symbolicName,
    'bundle-version': bundle.version,
  });
}

/** A clause of `Provide-Capability`. As in bnd's indexes, `version` is a version even where it is not typed. */
export function providedCapability(clause: Clause): Capability {
  const version = clause.types?.has('version') ? undefined : parseLooseVersion(clause.params.get('version') ?? '');
  return capability(clause.name, clause, version ? { version } : {});
}

function identityCapability(name: Clause, version: Version, headers: Headers): Capability {
  const type = headers.has('Fragment-Host') ? 'osgi.fragment' : 'osgi.bundle';
  const own: Record<string, AttributeValue> = { [Namespace.identity]: name.name, type, version };
  for (const [attribute, header] of Object.entries(IDENTITY_HEADERS)) {
    const value = headers.get(header);
    if (value !== undefined) own[attribute] = value;
  }
  const directives = new Map(name.params.get('singleton:') === 'true' ? [['singleton', 'true']] : []);
  return { ...capability(Namespace.identity, name, own), directives };
}

/**
 * A bundle's capabilities and requirements as an OSGi index lists them, but for `osgi.content`, which needs the file.
 * Undefined for a JAR that is no bundle. Wrap the call in `at({ file }, …)`: a bad header fails.
 */
export function describeBundle({ main: headers }: Pick<Manifest, 'main'>): Resource | undefined {
  const clauses = (header: string): Clause[] => parseClauses(headers.get(header));
  const [name] = clauses('Bundle-SymbolicName');
  if (name === undefined) return undefined;
  const bundle = { symbolicName: name.name, version: versionOf(headers.get('Bundle-Version'), name.name) };
  const wirings = headers.has('Fragment-Host') ? [] : [Namespace.bundle, Namespace.host];
  const capabilities = [
    identityCapability(name, bundle.version, headers),
    ...wirings.map((it) => capability(it, name, { [it]: name.name, 'bundle-version': bundle.version })),
    ...clauses('Export-Package').map((it) => packageCapability(it, bundle)),
    ...clauses('Provide-Capability').map(providedCapability),
    ...clauses('Export-Service').map((it) => capability(Namespace.service, it, { objectClass: it.name })),
  ];
  return { ...bundle, capabilities, requirements: requirementsOf(headers) };
}
