import { badArgument } from '@nx-bnd/instructions';
import { splitList } from '@nx-bnd/osgi';
import { isJavaPackage } from '../package-names';
import { namesOf, type AnalyserCall } from './call';

/** The encoded form of `PermissionInfo` (OSGi Core §51), as `OSGI-INF/permissions.perm` holds it. */
function lines(type: string, names: readonly string[], action: string): string[] {
  return [...new Set(names)].sort().map((name) => `(org.osgi.framework.${type}Permission "${name}" "${action}")`);
}

function serviceLines({ settings }: AnalyserCall): string[] {
  const services = (header: string, key: string): string[] =>
    settings.clauses(header).flatMap(({ name, params }) => (name === 'osgi.service' ? (params.get(key) ?? []) : []));
  const provided = services('Provide-Capability', 'objectClass').flatMap(splitList);
  const required = services('Require-Capability', 'filter:').flatMap((filter) =>
    [...filter.matchAll(/(?<!\(!)\(objectClass=([^()]+)\)/g)].map(([, name]) => name),
  );
  return [...lines('Service', provided, 'register'), ...lines('Service', required, 'get')];
}

const KINDS: Readonly<Record<string, (call: AnalyserCall) => string[]>> = {
  admin: () => ['(org.osgi.framework.AdminPermission)'],
  capabilities: ({ settings }) => [
    ...lines('Capability', namesOf(settings.clauses('Provide-Capability')), 'provide'),
    ...lines('Capability', namesOf(settings.clauses('Require-Capability')), 'require'),
  ],
  packages: ({ analysis }) => [
    ...lines(
      'Package',
      namesOf(analysis.imports).filter((name) => !isJavaPackage(name)),
      'import',
    ),
    ...lines('Package', namesOf(analysis.exports), 'export'),
  ],
  services: serviceLines,
};

/** `${permissions}`: what the bundle needs, one permission a line. */
export function permissions(args: readonly string[], call: AnalyserCall): string {
  const wanted = args.map((kind) => kind.trim().toLowerCase());
  const unknown = wanted.find((kind) => !Object.hasOwn(KINDS, kind));
  if (unknown !== undefined)
    badArgument(`${unknown} is not a kind of permission`, `use ${Object.keys(KINDS).join(', ')}`);
  const kinds = Object.keys(KINDS).filter((kind) => wanted.includes(kind));
  return kinds
    .flatMap((kind) => KINDS[kind](call))
    .map((line) => `${line}\n`)
    .join('');
}
