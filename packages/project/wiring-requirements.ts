import { Namespace } from '@nx-bnd/osgi';

/** A generic `Require-Capability` puts nothing on the class path, and would cause false cycles. */
export const WIRING: readonly string[] = [Namespace.package, Namespace.bundle, Namespace.host];
