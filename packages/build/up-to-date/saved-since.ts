import { basename, dirname } from 'node:path';
import { isInside } from '@nx-bnd/files';
import { pathsOf } from '@nx-bnd/outputs';
import type { Project, Step } from '@nx-bnd/project';
import { inputsUpTo } from '../steps/table';
import { walk } from './snapshot';
import { outputsBelow } from './snapshots';

/** Editors keep such files beside the one that is open. */
const EDITORS_OWN = /^[.#]|~$/;

/** An input of the step that was saved, or a folder of inputs that gained or lost a file, after `time`. */
export function savedSince(time: number, project: Project, step: Step): string | undefined {
  // Generating has written these in this very run, and has made the folders on the way to them.
  const generated = project.outputs.generate.flatMap(pathsOf);
  for (const input of inputsUpTo(project, step)) {
    if (!('path' in input)) continue;
    const outputs = new Set([...outputsBelow(input.path, project), ...generated]);
    const [files, folders]: string[][] = [[], []];
    walk(input.path, outputs, (path, stats) => stats.ctimeMs > time && (stats.isFile() ? files : folders).push(path));
    const explained = new Set([...files, ...outputs].map(dirname));
    const changed =
      files.find((file) => file === input.path || !EDITORS_OWN.test(basename(file))) ??
      folders.find((folder) => !explained.has(folder) && !generated.some((path) => isInside(folder, path)));
    if (changed !== undefined) return changed;
  }
  return undefined;
}
