import { fail } from '@nx-bnd/diagnostics';
import type { Definition, Settings } from '@nx-bnd/instructions';
import { writtenVersion } from '@nx-bnd/osgi';

export const NUMBERS = /^\d+(\.\d+){0,2}/;

/** The definition in which the numbers of `Bundle-Version` are written, following macros that stand for them. */
export function versionDefinition(settings: Pick<Settings, 'definition'>): Definition | undefined {
  const valueOf = (key: string): { text: string; definition: Definition } | undefined => {
    const definition = settings.definition(key);
    return definition && { text: definition.raw.trim(), definition };
  };
  const header = valueOf('Bundle-Version');
  if (header === undefined) return undefined;
  const { value, numbers } = writtenVersion(header, valueOf);
  if (numbers === undefined) refuse(header.definition, 'its numbers are computed');
  return value.definition.file === undefined ? undefined : value.definition;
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
