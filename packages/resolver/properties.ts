import { at } from '@nx-bnd/diagnostics';
import { mergedKeys, type Settings } from '@nx-bnd/instructions';
import { splitList } from '@nx-bnd/osgi';

/** The items of a merged instruction that holds plain text between commas, such as `-runvm`. */
export function listOf(settings: Settings, instruction: string): string[] {
  return mergedKeys(settings, instruction).flatMap((key) =>
    at(settings.definition(key), () => splitList(settings.get(key))),
  );
}

const PAIR = /([^=,]+)(?:=\s*(?:"((?:\\.|[^"\\])*)"|'((?:\\.|[^'\\])*)'|([^,]*)))?/gs;

/** The `name=value` items of a merged instruction. Quotes keep a value's commas. */
export function pairsOf(settings: Settings, instruction: string): Map<string, string> {
  const pairs = new Map<string, string>();
  for (const key of mergedKeys(settings, instruction))
    for (const [, name, double, single, plain = ''] of (settings.get(key) ?? '').matchAll(PAIR))
      if (name.trim()) pairs.set(name.trim(), (double ?? single)?.replace(/\\(["'])/g, '$1') ?? plain.trim());
  return pairs;
}

export function runProperties(settings: Settings): Map<string, string> {
  return pairsOf(settings, '-runproperties');
}
