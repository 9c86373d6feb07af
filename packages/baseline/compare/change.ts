import type { Member } from '@nx-bnd/classfile';
import type { JavaType } from '../api/java-type';

export const LEVELS = ['micro', 'minor', 'major'] as const;
export type Level = (typeof LEVELS)[number];

/** Each kind of change with its level and its words, which follow the name of what changed. `%` is the detail. */
export const CHANGE_KINDS = {
  'package-added': ['minor', 'is newly exported'],
  'package-removed': ['major', 'is no longer exported'],
  'reexport-added': ['minor', 'is now re-exported'],
  'reexport-removed': ['major', 'is no longer re-exported'],
  'reexport-raised': ['major', 'is re-exported, and its major version rose from %'],
  'type-added': ['minor', 'was added'],
  'type-removed': ['major', 'was removed'],
  'type-kind-changed': ['major', 'changed from %'],
  'superclass-added': ['micro', 'now extends %'],
  'interface-added': ['minor', 'is now a %'],
  'super-type-removed': ['major', 'is no longer a %'],
  'member-added': ['minor', 'was added'],
  'abstract-method-added': ['major', 'was added, and existing subtypes lack it'],
  'required-element-added': ['major', 'was added without a default, and existing uses lack it'],
  'member-redeclared': ['minor', 'is now declared here, and no longer comes from %'],
  'member-removed': ['major', 'was removed'],
  'provider-member-removed': ['minor', 'was removed, which only providers could use'],
  'member-retyped': ['major', 'changed its type from %'],
  'access-narrowed': ['major', 'is no longer %'],
  'access-widened': ['minor', 'is now public'],
  'static-changed': ['major', 'is % static'],
  'made-final': ['major', 'is now final'],
  'made-sealed': ['major', 'is now sealed'],
  'made-abstract': ['major', 'is now abstract'],
  'modifier-removed': ['minor', 'is no longer %'],
  'restriction-added': ['major', 'is now %'],
  'restriction-removed': ['minor', 'is no longer %'],
  'constant-changed': ['micro', 'changed its value from %'],
  'default-changed': ['micro', 'changed its default from %'],
  'default-removed': ['major', 'lost its default, which existing uses rely on'],
  'annotations-changed': ['micro', '%'],
  'header-changed': ['micro', 'was %'],
  'resource-changed': ['micro', 'was %'],
  // These count only with the option for source compatibility.
  'generics-changed': ['major', 'changed its generics from %'],
  'inlined-value-changed': ['major', 'changed its value from %, and compiled clients keep the old one'],
  'no-longer-constant': ['major', 'is no longer a constant'],
  'exception-added': ['major', 'now throws the checked %'],
  'exception-removed': ['major', 'no longer throws the checked %'],
} as const satisfies Record<string, readonly [Level, string]>;

export type ChangeKind = keyof typeof CHANGE_KINDS;

export type Finding = readonly [kind: ChangeKind, detail?: string];

/** What a change is about. */
export interface Subject {
  /** The type that clients see it through: the new one, if there is one. */
  readonly type?: JavaType;
  readonly member?: Member;
  /** The type that declares `member`. */
  readonly owner?: JavaType;
  /** Without a type: a package, a required bundle, a header or a path. */
  readonly name?: string;
}

export interface Change extends Subject {
  readonly kind: ChangeKind;
  readonly detail?: string;
  /** Why this change needs no new version, if it needs none. */
  readonly excuse?: '@BaselineIgnore' | '.api_filters';
}

export function levelOf({ kind }: Change): Level {
  return CHANGE_KINDS[kind][0];
}

export function highestLevel(changes: readonly Change[]): Level | undefined {
  return LEVELS.findLast((level) => changes.some((change) => levelOf(change) === level));
}
