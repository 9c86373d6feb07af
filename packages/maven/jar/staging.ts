import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, posix, relative } from 'node:path';
import { fileEntry, openArchive, type Entries, type Entry } from '@nx-bnd/archive';
import { groupBy, isInside, resolveInside } from '@nx-bnd/files';
import { portablePath } from '@nx-bnd/instructions';
import { replaceFolder } from '@nx-bnd/outputs';
import { stagedOutputs, type PomElement, type StagedFolder } from '@nx-bnd/project';
import type { Coordinate } from '@nx-bnd/repository';
import { flagAt, textAt, textsAt } from '../model/element';
import { namedArtifact } from '../plan/artifacts';
import { dependencyFilter } from './dependency-filters';
import { selectorOf } from './file-sets';
import type { ModuleFiles, Resolver } from './module-files';
import { remoteResources } from './remote-resources';

function fileNameOf(
  { group, artifact, version, classifier, extension }: Coordinate,
  configuration: PomElement,
): string {
  const parts = [
    flagAt(configuration, 'prependGroupId') ? `${group}.${artifact}` : artifact,
    flagAt(configuration, 'stripVersion') ? '' : version,
    flagAt(configuration, 'stripClassifier') ? '' : classifier,
  ];
  return textAt(configuration, 'destFileName') ?? `${parts.filter(Boolean).join('-')}.${extension}`;
}

async function takenFiles(
  { goal, configuration }: StagedFolder,
  files: ModuleFiles,
  resolver: Resolver,
): Promise<Map<string, Entry>> {
  const named = goal.endsWith('-dependencies') ? undefined : namedArtifact(configuration, files.module);
  const artifacts = named
    ? [{ ...named, path: await resolver.file(named) }]
    : await resolver.dependencies(dependencyFilter(configuration));
  if (goal.startsWith('copy'))
    return new Map(artifacts.map(({ coordinate, path }) => [fileNameOf(coordinate, configuration), fileEntry(path)]));
  const isWanted = selectorOf({
    includes: textsAt(configuration, 'includes'),
    excludes: textsAt(configuration, 'excludes'),
  });
  const archives = artifacts.filter(({ coordinate }) => coordinate.extension !== 'pom');
  return new Map(archives.flatMap(({ path }) => [...openArchive(path).entries].filter(([name]) => isWanted(name))));
}

export function writeEntries(folder: string, entries: Entries): void {
  for (const [path, entry] of entries) {
    const file = resolveInside(folder, path);
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, entry.read());
  }
}

/** Fills the module's staged folders. What belongs among the classes is not written, but returned. */
export async function stage(files: ModuleFiles, resolver: Resolver): Promise<Map<string, Entry>> {
  const { project, module } = files;
  const amongClasses = new Map<string, Entry>();
  const outputs = stagedOutputs(project);
  const holderOf = ({ folder }: StagedFolder): string =>
    outputs.find(({ path }) => isInside(path, folder))?.path ?? project.main.classes;
  for (const [holder, folders] of groupBy(module.staged, holderOf)) {
    const output = outputs.find(({ path }) => path === holder);
    const entries = output ? new Map<string, Entry>() : amongClasses;
    for (const it of folders) {
      const made = await (it.goal === 'remote-resources' ? remoteResources : takenFiles)(it, files, resolver);
      for (const [path, entry] of made) entries.set(posix.join(portablePath(relative(holder, it.folder)), path), entry);
    }
    if (output === undefined) continue;
    await replaceFolder(output, (staging) => (writeEntries(staging, entries), true));
  }
  return amongClasses;
}
