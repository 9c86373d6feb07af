import type { Entries } from '@nx-bnd/archive';
import { decodeText } from '@nx-bnd/files';
import { parseProperties } from '@nx-bnd/instructions';

export type Localise = (text: string | undefined) => string | undefined;

/** Gives `%key` its text from the JAR's `BASE.properties` (OSGi Core §3.11). Eclipse allows a default after the key. */
export function localiser(entries: Entries, base: string): Localise {
  const entry = entries.get(`${base}.properties`);
  const definitions = entry ? parseProperties(decodeText(entry.read()).text, entry.origin, () => undefined) : [];
  return (text) => {
    const [, key, fallback] = /^%(\S+)\s*([^]*)$/.exec(text?.trim() ?? '') ?? [];
    if (key === undefined) return text?.trim() || undefined;
    return definitions.findLast((it) => it.key === key)?.raw.trim() ?? (fallback || key);
  };
}
