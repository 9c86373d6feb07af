import { basename, dirname, join, resolve } from 'node:path';
import { isFile, isInside, readText, resolveLinks, splitLines } from '@nx-bnd/files';
import { earlierJar, recordedFiles, type Output, type RecordedOutput } from '@nx-bnd/outputs';
import type { PlannedBundle, ProjectOutline } from '@nx-bnd/project';

/** The output folder, as far as the project's JARs go. */
export function jarFolder({ outputFolder, recordsFolder }: ProjectOutline): RecordedOutput {
  const madeEarlier = (): string[] => {
    const list = join(outputFolder, 'nx-bnd', 'bundles.list');
    // In a shared folder, the list of release 0.1.0 may be another project's.
    const names = dirname(list) === recordsFolder && isFile(list) ? splitLines(readText(list).text) : [];
    const paths = names.map((name) => resolve(outputFolder, name));
    return paths.filter((path) => isInside(outputFolder, path) && isFile(path)).map(resolveLinks);
  };
  return { kind: 'folder', path: outputFolder, record: join(recordsFolder, 'bundles.outputs'), madeEarlier };
}

/** The JARs of the last build which this one replaces or removes. */
export function earlierJars(project: ProjectOutline): string[] {
  const folder = resolveLinks(project.outputFolder);
  return recordedFiles(jarFolder(project)).filter((file) => isInside(folder, file));
}

/** The JAR, and then its copy under `-outputmask`. */
export function jarOutputs(
  project: ProjectOutline,
  {
    symbolicName,
    path,
    maskedPath,
    maskedPattern,
  }: Pick<PlannedBundle, 'symbolicName' | 'path' | 'maskedPath' | 'maskedPattern'>,
): Output[] {
  const { folder, outputFolder, overrides } = project;
  // The user named this file, so it may be replaced, and is theirs afterwards.
  if (overrides.output !== undefined && !isInside(outputFolder, path))
    return [
      { kind: 'file', path, setting: 'output', leftovers: (files) => new Map(files.map((it) => [it, 'replaceable'])) },
    ];
  const { record, madeEarlier } = jarFolder(project);
  const isUsualFolder = dirname(outputFolder) === folder && /^(target|generated)$/.test(basename(outputFolder));
  return [path, ...(maskedPath === undefined ? [] : [maskedPattern ?? maskedPath])].map((file) => ({
    kind: 'file',
    path: file,
    isPattern: file === maskedPattern,
    record,
    setting: overrides.output === undefined ? 'target-dir' : 'output',
    // Where build tools write, any JAR of this name is the work of one.
    leftovers: earlierJar((name) => name === symbolicName || (isUsualFolder && dirname(file) === outputFolder)),
    madeEarlier,
  }));
}
