import type { PomLibrary } from '@nx-bnd/bundler';
import type { Instructions, Scope } from '@nx-bnd/instructions';
import { DryRun, readKeys, repoEntries, type ClasspathEntry, type Project } from '@nx-bnd/project';
import { resolveEntries } from '../classpath/resolve';
import type { BuildContext } from '../context';

const TAKES_CONTENT = /^(-includeresource|Include-Resource|-classpath)\b/;

/** The libraries that a bundle takes content from through `${repo}`. As in bnd, its POM lists them after `-buildpath`. */
export async function takenByRepoMacro(
  context: BuildContext,
  project: Project,
  instructions: Instructions,
  answered: Scope,
): Promise<ClasspathEntry[]> {
  const { lookups } = new DryRun(({ name }, call) => answered.macros?.[name](call) ?? '').of(
    instructions,
    (settings) => {
      if (settings.definition('-pom')) readKeys(settings, (key) => TAKES_CONTENT.test(key));
    },
  );
  const entries = lookups.filter(({ name }) => name === 'repo').flatMap(repoEntries);
  if (entries.length === 0) return [];
  // The bundler meets the same macros, and reports their problems.
  const report = (): void => undefined;
  const found = await resolveEntries(entries, {
    context,
    asker: project,
    repositories: context.repositoriesOf(instructions),
    report,
  });
  return found.filter((entry) => entry.project === undefined);
}

/** What only comes along with another entry is no dependency of the POM's own. */
export function pomLibraries(entries: readonly ClasspathEntry[]): PomLibrary[] {
  return entries.flatMap(({ path, coordinate, clause }) =>
    clause ? [{ path, coordinate, params: clause.params }] : [],
  );
}
