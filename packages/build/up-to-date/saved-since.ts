import { basename, dirname } from 'node:path';
import type { Project, Step } from '@nx-bnd/project';
import { inputsUpTo } from '../steps/table';
import { walk } from './snapshot';
import { outputsBelow } from './snapshots';

/** Editors keep such files beside the one that is open. */
const EDITORS_OWN = /^[.#]|~$/;

/** An input of the step that was saved, or a folder of inputs that gained or lost a file, after `time`. */
export function savedSince(time: number, project: Project, step: Step): string | undefined {
  for (const input of inputsUpTo(project, step)) {
    if (!('path' in input)) continue;
    const outputs = outputsBelow(input.path, project);
    const [files, folders]: string[][] = [[], []];
    walk(input.path, outputs, (path, stats) => stats.ctimeMs > time && (stats.isFile() ? files : folders).push(path));
    const explained = new Set([...files, ...outputs].map(dirname));
    const changed =
      files.find((file) => file === input.path || !EDITORS_OWN.test(basename(file))) ??
      folders.find((folder) => !explained.has(folder));
    if (changed !== undefined) return changed;
  }
  return undefined;
}
