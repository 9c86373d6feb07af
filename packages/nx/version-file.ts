import { fail } from '@nx-bnd/diagnostics';
import type { Definition, Settings } from '@nx-bnd/instructions';

export const NUMBERS = /^\d+(\.\d+){0,2}/;
const LEADING_MACRO = /^\$[{(]([\w.-]+)[})]/;
const MOST_MACROS = 20;

/** The definition in which the numbers of `Bundle-Version` are written, following macros that stand for them. */
export function versionDefinition(settings: Pick<Settings, 'definition'>): Definition | undefined {
  const header = settings.definition('Bundle-Version');
  let definition = header;
  let following = '';
  for (let depth = 0; definition && depth < MOST_MACROS; depth++) {
    const value = definition.raw.trim();
    const numbers = NUMBERS.exec(value)?.[0];
    if (numbers?.split('.').length === 3 || numbers === value + following)
      return definition.file === undefined ? undefined : definition;
    const [macro = '', key] = LEADING_MACRO.exec(value) ?? [];
    following = value.slice(macro.length) + following;
    definition = key === undefined ? undefined : settings.definition(key);
  }
  return header && refuse(header, 'its numbers are computed');
}

function refuse(place: Definition, reason: string): never {
  return fail('version-not-editable', `nx release cannot change Bundle-Version, because ${reason}`, {
    file: place.file,
    line: place.line,
    help: 'write its three numbers together, as in 1.2.3.${tstamp}, here or in a property that it starts with',
  });
}

/** `text` with other numbers in `definition`. The qualifier and everything else stay. */
export function withVersion(text: string, definition: Definition, version: string): string {
  const lines = text.split(/(?<=\n|\r(?!\n))/);
  const before = lines.slice(0, (definition.line ?? 1) - 1).join('');
  const rest = text.slice(before.length);
  const keyEnd = rest.indexOf(definition.key) + definition.key.length;
  const [written, gap] = /^((?:[ \t:=]|\\?(?:\r\n|\r|\n))*)\d+(?:\.\d+){0,2}/.exec(rest.slice(keyEnd)) ?? [];
  if (!rest.includes(definition.key) || written === undefined) return refuse(definition, 'it is not written plainly');
  return before + rest.slice(0, keyEnd) + gap + version + rest.slice(keyEnd + written.length);
}

/** `text` with a `Bundle-Version` in front, which is the one place that is safe in both .bnd files and manifests. */
export function withVersionHeader(text: string, lineEnd: string, version: string): string {
  const opening = /^(?:Manifest-Version:.*(?:\r\n|\r|\n)|(?:#.*(?:\r\n|\r|\n))*)/.exec(text)![0];
  return `${opening}Bundle-Version: ${version}${lineEnd}${text.slice(opening.length)}`;
}
