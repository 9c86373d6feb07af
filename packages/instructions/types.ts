import type { Place, Report } from '@nx-bnd/diagnostics';
import type { Clause } from '@nx-bnd/osgi';

/** A key as it was written, before macros. */
export interface Definition extends Place {
  readonly key: string;
  readonly raw: string;
  /** The offsets in `raw` at which its continuation lines start. */
  readonly breaks?: readonly number[];
}

/** A definition that lost to another one of the same file or its includes. */
export interface Overridden {
  readonly definition: Definition;
  readonly by: Definition;
  readonly cause: 'repeated' | 'included' | 'tilde';
}

/** The keys of a `.bnd` file after its includes, over those of its parent. Immutable. */
export interface Instructions {
  /** The file that was loaded, if there was one. */
  readonly file?: string;
  /** The folder that relative paths start from. */
  readonly base: string;
  readonly parent?: Instructions;
  /** Its own keys, without the parent's. */
  readonly definitions: ReadonlyMap<string, Definition>;
  readonly overridden?: readonly Overridden[];
}

/** Something that an evaluation read besides its own file. Nx's cache must know all of these. */
export type Input =
  | { readonly kind: 'file' | 'folder'; readonly path: string }
  | { readonly kind: 'env'; readonly name: string }
  | Fact
  /** It is in no key: a bundle keeps its time stamp until something else changes, or a fresh one is asked for. */
  | { readonly kind: 'clock'; readonly what: string }
  | { readonly kind: 'untracked'; readonly what: string; readonly place?: Place };

/** What a program prints, the commit, or a property of the machine. `valueOfFact` tells what it is now. */
export interface Fact {
  readonly kind: 'fact';
  /** The macro, without its arguments. */
  readonly what: string;
  readonly folder?: string;
  /** These two may hold a secret, so they are never shown or stored. */
  readonly command?: string;
  readonly input?: string;
  /** A file that keeps the value, so that it need not be worked out again. */
  readonly notes?: string;
}

export type Track = (input: Input) => void;

export type Environment = Readonly<Record<string, string | undefined>>;

export interface MacroCall {
  readonly name: string;
  /** Expanded, and without the name. */
  readonly args: readonly string[];
  readonly place: Place | undefined;
  readonly settings: Settings;
  readonly report: Report;
}

/** The result is expanded again. With none, the call stays as it was written, with a warning. */
export type Macro = (call: MacroCall) => string | undefined;

/** What a stage adds for the expansions that it makes, such as `${@}` or `${classes}`. Variables win over keys, and keys over macros. */
export interface Scope {
  readonly variables?: Readonly<Record<string, string | undefined>>;
  readonly macros?: Readonly<Record<string, Macro>>;
}

/** A clause with the place of the key that it came from. */
export interface PlacedClause extends Clause {
  readonly place?: Place;
}

/** Instructions with their macros expanded on demand. */
export interface Settings {
  readonly instructions: Instructions;
  readonly base: string;
  /** The parents' too. */
  keys(): string[];
  /** The winning definition, with profiles and parents taken into account. */
  definition(key: string): Definition | undefined;
  get(key: string): string | undefined;
  /** Whether the value is true by bnd's rules. */
  is(key: string): boolean;
  /** The clauses of this key alone. */
  clauses(key: string): PlacedClause[];
  /** The clauses of `key` and of `key.*`, in bnd's order. */
  merged(key: string): PlacedClause[];
  /** As `merged`, after the `key+` and `key++` decorators. */
  decorated(key: string): PlacedClause[];
  expand(text: string, place?: Place): string;
  /** Expands the text of a resource, line by line. Calls that are unknown or malformed stay, with no message. */
  expandFile(text: string, file: string): string;
  with(scope: Scope): Settings;
  /** Notes that the build depends on `input`. */
  track(input: Input): void;
}

/** One pattern of bnd's selector language, as in `!com.acme.*.impl;version=2`. */
export interface Selector extends PlacedClause {
  readonly negated: boolean;
  /** The name that it matches, when it has no wildcard. */
  readonly literal: string | undefined;
  /** Disregards `negated`. */
  matches(name: string): boolean;
  /** `template` with `$1` and its kin filled in from the pattern's groups. A name that does not match stays. */
  replace(name: string, template: string): string;
}
