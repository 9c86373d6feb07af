import { DiagnosticError } from '@nx-bnd/diagnostics';
import type { Settings } from '@nx-bnd/instructions';
import { findJdk, findJdkFor, type Jdk } from '@nx-bnd/jdk';
import type { Project } from '@nx-bnd/project';
import { featureOf, splitArguments } from './compile/javac-options';

const LEVEL_KEYS = ['javac.release', 'javac.source', 'javac.target'];

/** The newest Java that the `javac.*` keys name, or 0. */
export function releaseNamedIn(settings: Settings): number {
  try {
    const options = splitArguments(settings.get('javac.options')).join(' ');
    const levels = [
      ...LEVEL_KEYS.map((key) => settings.get(key)?.trim() ?? ''),
      ...[...options.matchAll(/(?:^| )--?(?:release|source|target)[ =](\S+)/g)].map(([, level]) => level),
    ];
    return Math.max(0, ...levels.map((level) => featureOf(level) || 0));
  } catch (thrown) {
    if (thrown instanceof DiagnosticError) return 0; // Compiling reports it.
    throw thrown;
  }
}

const mainReleases = new WeakMap<Project, number>();

/** The Java that a project's classes need. Those that it builds on count, since an older javac cannot read them. */
export function javaReleaseOf(project: Project): number {
  if (!mainReleases.has(project)) {
    // A cycle of projects ends here.
    mainReleases.set(project, 0);
    const needed = project.dependencies
      .filter(({ step }) => step === 'generate' || step === 'compile')
      .map((it) => javaReleaseOf(it.project));
    mainReleases.set(project, Math.max(releaseNamedIn(project.settings), ...needed));
  }
  return mainReleases.get(project)!;
}

/** Tests also load the projects that only they need. */
export function javaReleaseOfTests(project: Project): number {
  return Math.max(javaReleaseOf(project), ...project.dependencies.map((it) => javaReleaseOf(it.project)));
}

/** The JDKs that a project's steps take in place of the default one. For most projects there is none. */
export function otherJdksOf(project: Project, usual = findJdk()): Jdk[] {
  const newer = [javaReleaseOf(project), javaReleaseOfTests(project)].filter((it) => usual && it > usual.feature);
  return [...new Set(newer)].flatMap((release) => findJdkFor(release) ?? []);
}
