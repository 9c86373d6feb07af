import { at, type Place, type Report } from '@nx-bnd/diagnostics';
import { runMemo } from './commands';
import { decorate, mergedKeys } from './merge';
import { Expander, type Evaluation } from './expand';
import { placeClauses } from './place';
import { isTrue } from './truth';
import type { Definition, Environment, Input, Instructions, PlacedClause, Scope, Settings, Track } from './types';
import { parseClausesAt } from './whole-paths';

export interface EvaluateOptions {
  readonly scope?: Scope;
  readonly track?: Track;
  /** The process's own, unless given. */
  readonly env?: Environment;
  /** Told of each definition whose value is read. */
  readonly onUse?: (definition: Definition) => void;
}

/** Nothing is expanded until it is asked for, so an unused key can neither fail nor become an input. */
export function evaluate(instructions: Instructions, options: EvaluateOptions, report: Report): Settings {
  const env = options.env ?? process.env;
  const track: Track = options.track ?? (() => undefined);
  const variable = (name: string): string | undefined => {
    track({ kind: 'env', name });
    return Object.hasOwn(env, name) ? env[name] : undefined;
  };
  const spent = { depth: 0, calls: 0, characters: 0 };
  const memo = (env === process.env && runMemo()) || new Map<string, string>();
  const evaluation = { report, env, track, variable, onUse: options.onUse, memo, open: [], spent };
  return new ScopedSettings(instructions, options.scope ?? {}, evaluation);
}

// Instructions are immutable, and a workspace's are shared by all its projects.
const keyLists = new WeakMap<Instructions, readonly string[]>();

function allKeys(instructions: Instructions): readonly string[] {
  let keys = keyLists.get(instructions);
  if (keys === undefined) {
    const { parent, definitions } = instructions;
    keys = [...new Set([...definitions.keys(), ...(parent ? allKeys(parent) : [])])];
    keyLists.set(instructions, keys);
  }
  return keys;
}

function inherited(instructions: Instructions | undefined, key: string): Definition | undefined {
  for (let level = instructions; level !== undefined; level = level.parent) {
    const definition = level.definitions.get(key);
    if (definition) return definition;
  }
  return undefined;
}

interface Expansion {
  readonly base: string;
  readonly value: string;
  readonly used: readonly Definition[];
}

// A path is read several times for one project: for its inputs, for its lookups, and to be resolved.
const lastParsed = new WeakMap<Definition, Expansion & { readonly clauses: readonly PlacedClause[] }>();

function clausesOf(definition: Definition, { base, value, used }: Expansion): PlacedClause[] {
  let last = lastParsed.get(definition);
  const isSame = last?.value === value && last.base === base && last.used.length === used.length;
  if (last === undefined || !isSame || last.used.some((it, position) => it !== used[position])) {
    const clauses = at(definition, () => parseClausesAt(base, value));
    lastParsed.set(definition, (last = { base, value, used, clauses: placeClauses(clauses, definition, used) }));
  }
  return [...last.clauses];
}

class ScopedSettings implements Settings {
  readonly base: string;
  private readonly expander: Expander;
  private profilePrefix: string | undefined;

  constructor(
    readonly instructions: Instructions,
    private readonly scope: Scope,
    private readonly evaluation: Evaluation,
  ) {
    this.base = instructions.base;
    this.expander = new Expander(this, scope, evaluation, (definition) => this.above(definition));
  }

  keys(): string[] {
    return [...allKeys(this.instructions)];
  }

  definition(key: string): Definition | undefined {
    const plain = inherited(this.instructions, key);
    if (plain) return plain;
    if (this.profilePrefix === undefined) {
      // The profile's own name is expanded without a profile.
      this.profilePrefix = '';
      const profile = this.get('-profile')?.trim();
      if (profile) this.profilePrefix = `[${profile}]`;
    }
    return this.profilePrefix === '' ? undefined : inherited(this.instructions, this.profilePrefix + key);
  }

  get(key: string): string | undefined {
    const { variables } = this.scope;
    const variable = variables && Object.hasOwn(variables, key) ? variables[key] : undefined;
    if (variable !== undefined) return variable;
    const definition = this.definition(key);
    return definition && this.expander.value(definition);
  }

  is(key: string): boolean {
    return isTrue(this.get(key));
  }

  clauses(key: string): PlacedClause[] {
    const { evaluation } = this;
    const outer = evaluation.used;
    const used = (evaluation.used = []);
    try {
      const value = this.get(key);
      if (value === undefined) return [];
      const definition = this.definition(key);
      return definition ? clausesOf(definition, { base: this.base, value, used }) : parseClausesAt(this.base, value);
    } finally {
      evaluation.used = outer;
    }
  }

  merged(key: string): PlacedClause[] {
    return mergedKeys(this, key).flatMap((part) => this.clauses(part));
  }

  decorated(key: string): PlacedClause[] {
    return decorate(this, key, false);
  }

  expand(text: string, place?: Place): string {
    return this.expander.expand(text, place);
  }

  expandFile(text: string, file: string): string {
    return this.expander.expandFile(text, file);
  }

  with({ variables, macros }: Scope): Settings {
    const { scope } = this;
    const wider = {
      variables: variables ? { ...scope.variables, ...variables } : scope.variables,
      macros: macros ? { ...scope.macros, ...macros } : scope.macros,
    };
    return new ScopedSettings(this.instructions, wider, this.evaluation);
  }

  track(input: Input): void {
    this.evaluation.track(input);
  }

  /** What the level that holds `definition` inherits. Its paths still start at this base. */
  private above(definition: Definition | undefined): Settings | undefined {
    let level: Instructions | undefined = this.instructions;
    while (definition && level && level.definitions.get(definition.key) !== definition) level = level.parent;
    const { parent } = level ?? this.instructions;
    return parent && new ScopedSettings({ ...parent, base: this.base }, this.scope, this.evaluation);
  }
}
