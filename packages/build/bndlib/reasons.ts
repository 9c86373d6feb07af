import type { Place } from '@nx-bnd/diagnostics';
import { statOf } from '@nx-bnd/files';
import {
  evaluate,
  firstMatch,
  resolvePath,
  selectors,
  type Instructions,
  type PlacedClause,
  type Settings,
} from '@nx-bnd/instructions';
import { dryScope, leniently, type Project } from '@nx-bnd/project';
import { javaPlugins } from './java-plugins';

/** Why real bnd makes a bundle. */
export interface BndReason {
  /** What only bnd can do, such as `the Java plugin com.acme.Stamp`. */
  readonly why: string;
  readonly place?: Place;
}

const resourceClauses = (settings: Settings): PlacedClause[] =>
  ['-includeresource', 'Include-Resource'].flatMap((key) => settings.merged(key));

/** A workspace may give every project a recipe that few of them use. */
function madeResource(settings: Settings): PlacedClause | undefined {
  const recipes = selectors(settings.merged('-make'));
  return resourceClauses(settings).find(({ name }) => {
    const source = name
      .replace(/^\{|\}$/g, '')
      .replace(/^(.*=)?\s*-?@?/, '')
      .replace(/!\/.*/, '');
    return firstMatch(recipes, source)?.negated === false && statOf(resolvePath(settings.base, source)) === undefined;
  });
}

interface Rule {
  readonly key: RegExp;
  /** A quick look at what is written, since every project of every run gets it. */
  readonly raw?: RegExp;
  reason(settings: Settings, key: string): BndReason | undefined;
}

const RULES: readonly Rule[] = [
  {
    key: /^(-cdiannotations|-upto|Bundle-Includes)$/,
    reason: (settings, key) => (settings.is(key) ? { why: key, place: settings.definition(key) } : undefined),
  },
  {
    key: /^-make($|\.)/,
    reason(settings) {
      const made = madeResource(settings);
      return made && { why: `-make, for ${made.name}`, place: made.place };
    },
  },
  {
    key: /^(-includeresource|Include-Resource)($|\.)/,
    raw: /cmd\s*=/,
    reason(settings, key) {
      const clause = settings.clauses(key).find(({ params }) => params.has('cmd'));
      return clause && { why: `cmd= in ${key}`, place: clause.place };
    },
  },
  {
    key: /^Service-Component$/,
    reason(settings, key) {
      const clause = settings.clauses(key).find(({ name }) => !/[/*]|\.xml$|\$/.test(name));
      return clause && { why: `the class ${clause.name} in ${key}`, place: clause.place };
    },
  },
];

const ANY_KEY = new RegExp(RULES.map(({ key }) => key.source).join('|'));

const reasons = new WeakMap<Instructions, BndReason | undefined>();

function findReason(instructions: Instructions): BndReason | undefined {
  const plugin = javaPlugins(instructions).find(({ role }) => role === 'bundles');
  if (plugin) return { why: `the Java plugin ${plugin.name}`, place: plugin.place };
  const settings = evaluate(instructions, { scope: dryScope() }, () => undefined);
  let found: BndReason | undefined;
  for (const key of settings.keys().filter((it) => ANY_KEY.test(it)))
    for (const rule of RULES)
      if (rule.key.test(key) && (rule.raw?.test(settings.definition(key)!.raw) ?? true))
        leniently(() => (found ??= rule.reason(settings, key)));
  return found && { why: found.why, place: { file: found.place?.file, line: found.place?.line } };
}

/** Undefined if nx-bnd makes this bundle itself. */
export function bndReason(instructions: Instructions): BndReason | undefined {
  if (!reasons.has(instructions)) reasons.set(instructions, findReason(instructions));
  return reasons.get(instructions);
}

/** One for each of the project's bundles that real bnd will make. A manifest that is written needs none. */
export function bndReasons({ bundles, manifest, module }: Project): BndReason[] {
  return manifest || module
    ? []
    : bundles.flatMap(({ instructions, conduit }) => (conduit ? [] : (bndReason(instructions) ?? [])));
}
