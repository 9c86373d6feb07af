import type { Place } from '@nx-bnd/diagnostics';
import type { PolicyOptions } from './apiconfig';
import type { ChangeKind, Level } from './compare/change';
import type { Delta } from './verdict';

/** What the command and the executor both take. Paths are absolute. */
export interface BaselineOptions extends PolicyOptions {
  /** Raise the versions that are too low, where they are declared. */
  readonly fix?: boolean;
  /** Packages marked `x-internal` or `x-friends` are not API. */
  readonly excludeInternal?: boolean;
  /** What a usage problem is: `warning` (the default), `error` or `ignore`. */
  readonly usageProblems?: string;
  /** What a wrong `@since` tag is, likewise. With this option, new API must have one. */
  readonly sinceTags?: string;
  /** What a version that rose too far is, or a Java release that rose in a minor step, likewise. */
  readonly stepProblems?: string;
  /** Changes to generics, to checked exceptions and to the values of constants are major. */
  readonly sourceCompatibility?: boolean;
  /** Further JARs and folders to find super types in. */
  readonly classpath?: readonly string[];
}

/** How a project's previous release is found, in place of `-baseline` and `-baselinerepo`. */
export interface PreviousOptions {
  readonly previousFile?: string;
  readonly previousVersion?: string;
  readonly baselineRepository?: string;
  /** `group:artifact`. */
  readonly artifact?: string;
}

export interface ChangeResult extends Place {
  readonly kind: ChangeKind;
  readonly level: Level;
  /** The binary name of the type. */
  readonly type?: string;
  /** Such as `total(Currency)`. */
  readonly member?: string;
  readonly message: string;
  /** Why this change needs no new version, if it needs none. */
  readonly ignoredBy?: string;
  /** For a break: the filter in `.api_filters` that accepts it. */
  readonly filter?: { readonly id: number; readonly type?: string; readonly arguments: readonly string[] };
}

export interface VerdictResult {
  readonly name: string;
  readonly delta: Delta;
  readonly oldVersion: string | null;
  readonly newVersion: string | null;
  /** The lowest version that is enough. */
  readonly suggestedVersion: string | null;
  /** True if the version is too low, even where a filter or a setting keeps that from being reported. */
  readonly mismatch: boolean;
  readonly changes: readonly ChangeResult[];
}

/** One bundle against its previous release. */
export interface BaselineResult {
  /** The file that describes the bundle, or else its JAR. It stands for whatever has no place of its own. */
  readonly file: string;
  readonly bundle: VerdictResult;
  readonly packages: readonly VerdictResult[];
}

/** One clause of `Import-Package`, `Require-Bundle` or `Fragment-Host`. */
export interface RangeResult {
  readonly header: string;
  readonly name: string;
  readonly range: string;
  /** `unchecked`: the repositories have no bundle in the range. `unused`: no class links to it. */
  readonly status: 'ok' | 'too-low' | 'too-high' | 'unchecked' | 'unused';
  /** The lowest version in the range that the repositories have, and the bundle that has it. */
  readonly lowestVersion: string | null;
  readonly provider: string | null;
  /** The lower bound that is true and no higher than needed. */
  readonly suggestedVersion: string | null;
  readonly missing: readonly (Place & {
    readonly subject: string;
    readonly fault: string;
    /** The lowest version in which it is as the code needs it. */
    readonly since: string | null;
    readonly usedBy: string;
  })[];
}

export interface RangesResult {
  /** Its symbolic name. */
  readonly bundle: string;
  readonly ranges: readonly RangeResult[];
}
