import { join, relative } from 'node:path';
import { isFolder, listFiles } from '@nx-bnd/files';
import { portablePath, type Settings } from '@nx-bnd/instructions';
import type { ClasspathEntry, Project, SourceSet } from '@nx-bnd/project';
import { doNotCopy } from '@nx-bnd/resources';

export interface CompileRequest {
  readonly project: Project;
  readonly set: SourceSet;
  readonly classpath: readonly ClasspathEntry[];
  readonly settings: Settings;
  /** The folder of classes is known to be as the last compilation left it. */
  readonly isUntouched?: boolean;
  /** Whether a file is left out, by its path from its source folder. */
  isExcluded?(path: string): boolean;
}

export interface Source {
  /** From its source folder. */
  readonly path: string;
  /** From the project. */
  readonly name: string;
  readonly file: string;
}

export function listSources({ project, set, settings, isExcluded }: CompileRequest): Source[] {
  const isClutter = doNotCopy(settings);
  const outputs = [project.main.classes, project.test.classes, project.outputFolder];
  return [...new Set(set.sources)].filter(isFolder).flatMap((folder) => {
    // One source folder may hold another, or the project's outputs.
    const inner = [...outputs, ...set.sources, ...project.test.sources].filter((it) => it !== folder);
    const skip = (name: string, path: string, isDirectory: boolean): boolean =>
      isClutter(name) ||
      !!isExcluded?.(path) ||
      (isDirectory && (name.startsWith('.nx-bnd-') || inner.includes(join(folder, path))));
    const prefix = portablePath(relative(project.folder, folder));
    return listFiles(folder, skip).map((path) => ({ path, name: `${prefix}/${path}`, file: join(folder, path) }));
  });
}
