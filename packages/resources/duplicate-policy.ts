import { fail, nearest } from '@nx-bnd/diagnostics';
import { splitList } from '@nx-bnd/osgi';
import { builtInPlugins, serviceFiles } from './built-in-plugins';
import type { MergePlugin } from './merge-plugin';
import type { ResourceClause } from './resource-clause';

const STRATEGIES = ['OVERWRITE', 'SKIP', 'MERGE'] as const;
const WORDS: readonly string[] = [...STRATEGIES, 'WARN', 'ERROR'];

/** What a clause's `onduplicate:` says. */
export interface DuplicatePolicy {
  /** Whether the clause has the directive at all. */
  readonly stated: boolean;
  readonly strategy: (typeof STRATEGIES)[number];
  readonly warn: boolean;
  readonly error: boolean;
  /** The merge plugins to ask, in order. */
  readonly plugins: readonly MergePlugin[];
}

export function duplicatePolicy(clause: ResourceClause, ownPlugins: readonly MergePlugin[]): DuplicatePolicy {
  const words = splitList(clause.params.get('onduplicate:'));
  const strategies = STRATEGIES.filter((strategy) => words.includes(strategy));
  const tags = words.filter((word) => !WORDS.includes(word));
  const strategy = strategies[0] ?? (tags.length > 0 ? 'MERGE' : 'OVERWRITE');
  const available = [...ownPlugins, ...builtInPlugins];
  const chosen = available.filter((plugin) =>
    tags.length > 0 ? plugin.tags.some((tag) => tags.includes(tag)) : !plugin.onlyWhenNamed,
  );
  if (strategies.length > 1) rivalStrategies(strategies, clause);
  if (strategy === 'MERGE' && chosen.length === 0) unknownTags(tags, available, clause);
  return {
    stated: words.length > 0,
    strategy,
    warn: words.includes('WARN'),
    error: words.includes('ERROR'),
    plugins: [...new Set([...chosen, serviceFiles])],
  };
}

function rivalStrategies(strategies: readonly string[], { text, place }: ResourceClause): never {
  return fail('duplicate-strategies', `onduplicate: on "${text}" says both ${strategies.join(' and ')}`, {
    ...place,
    help: 'keep one of them',
    phrase: `includeresource.duplicates: specifies multiple strategies to handle duplicates: [${strategies.join(', ')}]`,
  });
}

function unknownTags(tags: readonly string[], plugins: readonly MergePlugin[], clause: ResourceClause): never {
  const known = [...new Set([...WORDS, ...plugins.flatMap((plugin) => plugin.tags)])];
  const meant = tags.map((tag) => nearest(tag, known)).find(Boolean);
  return fail('unknown-merge-tag', `no merge plugin has the tag ${tags.join(' or ')}, named on "${clause.text}"`, {
    ...clause.place,
    help: meant ? `did you mean ${meant}?` : `use one of ${known.join(', ')}, or add a plugin to mergePlugins`,
    phrase: `includeresource.duplicates: no plugins found for tags: [${tags.join(', ')}]`,
  });
}
