import { join, relative } from 'node:path';
import { isInside } from '@nx-bnd/files';
import type { RecordedOutput } from '@nx-bnd/outputs';
import type { ProjectOutline } from './model';

/** The folders that a module's plugins fill before its JAR is made. What goes among the classes is not written. */
export function stagedOutputs({ module, main, outputFolder, recordsFolder }: ProjectOutline): RecordedOutput[] {
  if (module === undefined) return [];
  const folders = [...new Set(module.staged.map(({ folder }) => folder))].filter((it) => !isInside(main.classes, it));
  return folders
    .filter((folder) => !folders.some((other) => other !== folder && isInside(other, folder)))
    .map((path) => ({
      kind: 'folder',
      path,
      record: join(recordsFolder, `staged-${relative(outputFolder, path).replace(/\W/g, '-')}.outputs`),
      // Maven has put the same files there.
      leftovers: (files) => new Map(files.map((it) => [it, 'replaceable'])),
    }));
}
