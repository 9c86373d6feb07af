import { error, nearest, type Diagnostic } from '@nx-bnd/diagnostics';
import { splitList } from '@nx-bnd/osgi';
import { builtInPlugins, serviceFiles } from './built-in-plugins';
import type { MergePlugin } from './merge-plugin';
import type { ResourceClause } from './resource-clause';

const STRATEGIES = ['OVERWRITE', 'SKIP', 'MERGE'] as const;
const WORDS: readonly string[] = [...STRATEGIES, 'WARN', 'ERROR'];

/** What a clause's `onduplicate:` says. */
export interface DuplicatePolicy {
  /** False without the directive. */
  readonly stated: boolean;
  readonly strategy: (typeof STRATEGIES)[number];
  readonly warn: boolean;
  readonly error: boolean;
  /** Those to ask, in order. */
  readonly plugins: readonly MergePlugin[];
  /** Why the directive makes no sense, if it does not. */
  readonly fault: Diagnostic | undefined;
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
  let fault: Diagnostic | undefined;
  if (strategies.length > 1) fault = rivalStrategies(strategies, clause);
  else if (strategy === 'MERGE' && chosen.length === 0) fault = unknownTags(tags, available, clause);
  return {
    stated: words.length > 0,
    strategy,
    warn: words.includes('WARN'),
    error: words.includes('ERROR'),
    plugins: [...new Set([...chosen, serviceFiles])],
    fault,
  };
}

function rivalStrategies(strategies: readonly string[], { text, place }: ResourceClause): Diagnostic {
  return error('duplicate-strategies', `onduplicate: on "${text}" says both ${strategies.join(' and ')}`, {
    ...place,
    help: 'keep one of them',
    phrase: `includeresource.duplicates: specifies multiple strategies to handle duplicates: [${strategies.join(', ')}]`,
  });
}

function unknownTags(tags: readonly string[], plugins: readonly MergePlugin[], clause: ResourceClause): Diagnostic {
  const known = [...new Set([...WORDS, ...plugins.flatMap((plugin) => plugin.tags)])];
  const meant = tags.map((tag) => nearest(tag, known)).find(Boolean);
  return error('unknown-merge-tag', `no merge plugin has the tag ${tags.join(' or ')}, named on "${clause.text}"`, {
    ...clause.place,
    help: meant ? `did you mean ${meant}?` : `use one of ${known.join(', ')}, or add a plugin to mergePlugins`,
    phrase: `includeresource.duplicates: no plugins found for tags: [${tags.join(', ')}]`,
  });
}
