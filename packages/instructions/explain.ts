import type { Report } from '@nx-bnd/diagnostics';
import { mergedKeys } from './merge';
import { evaluate, type EvaluateOptions } from './settings';
import type { Definition, Input, Instructions, Overridden, Settings } from './types';

/** `inherited` lost to a file nearer the project, and `profile` to a plain key or to another profile. */
export type Fate = 'wins' | Overridden['cause'] | 'inherited' | 'profile';

export interface KeyHistory {
  readonly key: string;
  readonly value: string | undefined;
  /** The winner first. */
  readonly definitions: readonly { readonly definition: Definition; readonly fate: Fate }[];
}

export interface Explanation extends KeyHistory {
  /** Its suffixed forms and decorators, for the instructions that take them. */
  readonly related: readonly KeyHistory[];
  /** The other keys that its macros read. */
  readonly uses: readonly Definition[];
  readonly inputs: readonly Input[];
}

function history(key: string, settings: Settings): KeyHistory {
  const winner = settings.definition(key);
  const isForm = (it: Definition): boolean => it.key === key || (it.key.startsWith('[') && it.key.endsWith(`]${key}`));
  const losers: KeyHistory['definitions'][number][] = [];
  for (let level: Instructions | undefined = settings.instructions; level; level = level.parent) {
    for (const definition of level.definitions.values())
      if (isForm(definition) && definition !== winner)
        losers.push({ definition, fate: definition.key === winner?.key ? 'inherited' : 'profile' });
    for (const { definition, cause } of level.overridden?.toReversed() ?? [])
      if (isForm(definition)) losers.push({ definition, fate: cause });
  }
  return {
    key,
    value: settings.get(key),
    definitions: winner ? [{ definition: winner, fate: 'wins' }, ...losers] : losers,
  };
}

/** Where the value of `key` comes from. */
export function explain(
  key: string,
  instructions: Instructions,
  options: EvaluateOptions,
  report: Report,
): Explanation {
  const used = new Set<Definition>();
  const inputs = new Map<string, Input>();
  const track = (input: Input): void => void inputs.set(JSON.stringify(input), input);
  const settings = evaluate(instructions, { ...options, track, onUse: (definition) => used.add(definition) }, report);
  const forms = key.startsWith('-') ? ['', '+', '++'].flatMap((suffix) => mergedKeys(settings, key + suffix)) : [];
  const related = forms.filter((form) => form !== key).map((form) => history(form, settings));
  const own = history(key, settings);
  const shown = new Set([own, ...related].map(({ definitions }) => definitions[0]?.definition));
  return { ...own, related, uses: [...used].filter((it) => !shown.has(it)), inputs: [...inputs.values()] };
}
