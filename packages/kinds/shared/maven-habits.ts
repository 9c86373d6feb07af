import { warning, type Diagnostic } from '@nx-bnd/diagnostics';
import type { Definition, Instructions } from '@nx-bnd/instructions';

interface Habit {
  applies(definition: Definition): boolean;
  message(key: string): string;
  help(key: string): string;
}

const HABITS: readonly Habit[] = [
  {
    applies: ({ key }) => /^Embed-(Dependency|Transitive|Directory|StripVersion|StripGroup)$/.test(key),
    message: (key) => `${key} embeds nothing here: only maven-bundle-plugin reads it`,
    help: () => 'write -includeresource: lib/x.jar=${repo;GROUP:ARTIFACT:VERSION};lib:=true, or build from the POM',
  },
  {
    applies: ({ raw }) => /\{(maven-resources|maven-dependencies|maven-sources|local-packages)\}/.test(raw),
    message: (key) => `${key} holds a placeholder that only maven-bundle-plugin fills in`,
    help: () => 'name the files or packages; src/main/resources goes into a Maven-style project by itself',
  },
  {
    applies: ({ key }) =>
      /^_(exportcontents|includeresource|include|nouses|noee|removeheaders|dsannotations|fixupmessages|contract|privatepackage|conditionalpackage)$/.test(
        key,
      ),
    message: (key) => `${key} has no effect: the underscore stands for a hyphen only in a POM`,
    help: (key) => `write -${key.slice(1)}`,
  },
];

/** What works in maven-bundle-plugin's `<instructions>`, and does nothing in a `.bnd` file. */
export function mavenHabits({ definitions }: Instructions): Diagnostic[] {
  return [...definitions.values()].flatMap((definition) => {
    const { key, file, line } = definition;
    const habit = HABITS.find(({ applies }) => applies(definition));
    return habit ? warning('maven-habit', habit.message(key), { file, line, help: habit.help(key) }) : [];
  });
}
