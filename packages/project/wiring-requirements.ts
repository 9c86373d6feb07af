import { Namespace, type Requirement } from '@nx-bnd/osgi';

/** A generic `Require-Capability` puts nothing on the class path, and would cause false cycles. */
export const WIRING: readonly string[] = [Namespace.package, Namespace.bundle, Namespace.host];

/** The package or the bundle that a wiring requirement names. */
export function nameIn({ namespace, directives }: Requirement): string {
  const filter = directives.get('filter') ?? '';
  const start = filter.indexOf(`(${namespace}=`) + namespace.length + 2;
  return filter.slice(start, filter.indexOf(')', start));
}

export function isOptional({ directives }: Requirement): boolean {
  return directives.get('resolution') === 'optional';
}
