import { join } from 'node:path';
import { fail } from '@nx-bnd/diagnostics';
import { lastLines } from '@nx-bnd/jvm';
import type { MavenRuns } from '@nx-bnd/maven';
import { lendFolder, removeOutput, type RecordedOutput } from '@nx-bnd/outputs';
import { pathInput, type Project } from '@nx-bnd/project';
import type { Batch } from '../batch';
import { upstreamOf } from '../bundle/fingerprints';
import type { StepRun } from '../steps/step';

const runs = new WeakMap<Batch, MavenRuns>();

/** Where Maven leaves files that would outlive their sources, and get into the next JAR. */
export function foldersOfMaven({ module, outputFolder, recordsFolder }: Project): RecordedOutput[] {
  return (module?.handOver ? ['classes', 'test-classes', 'generated-sources', 'generated-resources'] : []).map(
    (name) => ({
      kind: 'folder',
      path: join(outputFolder, name),
      record: join(recordsFolder, `maven-${name}.outputs`),
    }),
  );
}

/** The JARs of all that is built before the project, by the names under which Maven asks for them. */
function siblingFiles(project: Project): Map<string, string> {
  const files = new Map<string, string>();
  const upstream = upstreamOf(project.dependencies);
  for (const { module } of upstream)
    for (const { path, classifier } of module?.jars ?? []) {
      const { group, artifact, version } = module!.coordinate;
      files.set([group, artifact, path.slice(path.lastIndexOf('.') + 1), classifier, version].join(':'), path);
    }
  // A sibling that builds from its bnd.bnd has its coordinates only where it is named.
  for (const { coordinate } of project.module!.dependencies) {
    const { group, artifact, version } = coordinate;
    const folder = project.module!.siblings.get(`${group}:${artifact}`);
    const path = upstream.find((it) => it.folder === folder && !it.module)?.bundles[0]?.path;
    if (path) files.set([group, artifact, 'jar', '', version].join(':'), path);
  }
  return files;
}

/** Has Maven take the module through a phase, and returns what it printed. */
export async function runMaven(
  { task: { project }, batch, track }: StepRun,
  words: readonly string[],
  isAlone = false,
): Promise<{ ok: boolean; output: string; errors: readonly string[] }> {
  const { MavenRuns } = await import('@nx-bnd/maven');
  if (!runs.has(batch)) runs.set(batch, new MavenRuns(batch));
  const siblings = siblingFiles(project);
  for (const path of siblings.values()) track(pathInput(path));
  const { offline } = batch.context.workspace.options;
  const job = { project, siblings, isAlone, words: [...(offline ? ['-o'] : []), ...words] };
  const folders = foldersOfMaven(project);
  folders.forEach(removeOutput);
  const lent = folders.reduce(
    (work, folder) => () => lendFolder(folder, false, work),
    () => runs.get(batch)!.run(job),
  );
  return lent();
}

export function mavenFailed(
  project: Project,
  { output, errors }: { output: string; errors: readonly string[] },
): never {
  const { reasons } = project.module!.handOver!;
  return fail('maven-failed', `Maven could not build ${project.name}`, {
    file: project.file,
    details: errors.length > 0 ? errors.slice(0, 20) : lastLines(output),
    help: `the module goes to Maven because of ${reasons.map(({ what }) => what).join(', ')}`,
  });
}
