import type { Capability, Requirement, Resource } from '@nx-bnd/osgi';

/** What to resolve. */
export interface Problem {
  /** Stands for the `.bndrun` file: its requirements are those of `-runrequires`. */
  readonly root: Resource;
  /** The framework, with all that Java and the run provide. */
  readonly system: Resource;
  /** The bundles to choose from, each name and version once. */
  readonly resources: readonly Resource[];
  /** Whether a requirement counts. By default, those that the framework checks. */
  readonly isEffective?: (requirement: Requirement) => boolean;
  /** Whether a capability is hidden from every requirement. */
  readonly isRejected?: (offer: Offer) => boolean;
  /** Symbolic names that come before all others, the best first. */
  readonly preferences?: readonly string[];
  /** Of equally good bundles, these stay. */
  readonly isListed?: (resource: Resource) => boolean;
  readonly maxSteps?: number;
}

export interface Offer {
  readonly resource: Resource;
  readonly capability: Capability;
}

export interface Need {
  /** The bundle or fragment that declares it. */
  readonly requirer: Resource;
  readonly requirement: Requirement;
}

export interface Wire extends Need, Offer {
  /** The bundle through which `resource` provides the capability: itself, or its host if it is a fragment. */
  readonly provider: Resource;
}

/** How a bundle comes to see one copy of a package. */
export interface Exposure {
  /** Each wire after the first is there because the capability of the one before `uses` it. */
  readonly wires: readonly Wire[];
  /** The copy that they end in. */
  readonly source: Offer;
}

/** `chain` leads from the root to the bundle that has the trouble. */
export type Cause =
  | { readonly kind: 'missing'; readonly chain: readonly Wire[]; readonly need: Need }
  | {
      readonly kind: 'uses';
      readonly chain: readonly Wire[];
      readonly bundle: Resource;
      readonly packageName: string;
      readonly exposures: readonly [Exposure, Exposure];
    }
  /** The chain ends in an export that its bundle gives up for `substitute`. */
  | { readonly kind: 'substituted'; readonly chain: readonly Wire[]; readonly substitute: Wire }
  /** Two versions of a singleton, or of a fragment on one host. */
  | {
      readonly kind: 'singleton' | 'fragment';
      readonly rivals: readonly { readonly resource: Resource; readonly chain: readonly Wire[] }[];
    };

export interface Solution {
  readonly kind: 'solved';
  /** Without the root and the system. */
  readonly resources: readonly Resource[];
  /** With a wire from each fragment to each of its hosts. */
  readonly wires: readonly Wire[];
}

export interface Failure {
  /** `exhausted`: the search stopped at its limit, and `causes` are the last that it met. */
  readonly kind: 'impossible' | 'exhausted';
  readonly causes: readonly Cause[];
}
