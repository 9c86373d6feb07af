import type { Definition } from '@nx-bnd/instructions';
import type { PomElement } from '@nx-bnd/project';
import { find, placeOf } from '../model/element';
import type { Planning } from './planning';

/** Keys in the making. A later one replaces an earlier one. */
export class Definitions extends Map<string, Definition> {
  put(key: string, raw: string | undefined, from?: PomElement): void {
    if (raw !== undefined) this.set(key, { key, raw, ...placeOf(from) });
  }

  add(definitions: Iterable<Definition>): void {
    for (const definition of definitions) this.set(definition.key, definition);
  }
}

/** A path as a value, where a dollar sign would start a macro. */
export function literal(text: string): string {
  return text.replaceAll('$', '\\$');
}

/** Both plugins show the POM's properties to bnd, so one with a capital first letter is a header. */
export function putProperties(into: Definitions, { pom }: Planning, properties: ReadonlyMap<string, string>): void {
  const written = new Map(find(pom, 'properties')?.children.map((it) => [it.name, it]));
  for (const [name, value] of properties)
    if (written.has(name) || !/^[A-Z-]/.test(name))
      into.put(name, value, /^[A-Z]/.test(name) ? written.get(name) : undefined);
}

/** `project.build.outputTimestamp`. One character switches it off. */
export function outputTimestamp({ lookup }: Planning): string | undefined {
  const value = lookup('project.build.outputTimestamp');
  return value && value.length > 1 && !value.includes('${') ? value : undefined;
}
