import { lstatSync, readdirSync } from 'node:fs';
import { basename, sep } from 'node:path';
import { fail } from '@nx-bnd/diagnostics';
import { isFolder, isTemporaryName, resolveLinks } from '@nx-bnd/files';
import type { Leftover, Output } from './output';

export const VERSION_CONTROL = /^(\.git|\.hg|\.svn|\.jj|\.bzr)$/i;

const SHOWN_FILES = 10;

/** What lies in an output. No link is followed. */
export interface Contents {
  readonly files: string[];
  /** Links, version control folders and the like, which are never touched. */
  readonly others: string[];
  readonly folders: string[];
}

export function contentsOf({ kind, path }: Pick<Output, 'kind' | 'path'>): Contents {
  const contents: Contents = { files: [], others: [], folders: [] };
  const visit = (folder: string): void => {
    contents.folders.push(folder);
    for (const child of readdirSync(folder, { withFileTypes: true })) {
      const file = folder + sep + child.name;
      if (VERSION_CONTROL.test(child.name)) contents.others.push(file);
      else if (child.isDirectory()) visit(file);
      else if (!child.isFile()) contents.others.push(file);
      else if (!isTemporaryName(child.name)) contents.files.push(file);
    }
  };
  const real = resolveLinks(path);
  if (kind === 'folder' && isFolder(real)) visit(real);
  else {
    const stats = lstatSync(real, { throwIfNoEntry: false });
    if (stats) (kind === 'file' && stats.isFile() ? contents.files : contents.others).push(real);
  }
  return contents;
}

export function leftoversAmong(output: Output, files: readonly string[]): ReadonlyMap<string, Leftover> {
  return (files.length > 0 && output.leftovers?.(files)) || new Map();
}

export function listed(files: readonly string[]): string[] {
  const more = files.length - SHOWN_FILES;
  return [...files.slice(0, SHOWN_FILES), ...(more > 0 ? [`and ${more} more`] : [])];
}

/** Stops a step that would have to replace or remove these files. */
export function refuse(files: readonly string[], { path, setting }: Output, verb = 'replace'): void {
  if (files.length === 0) return;
  const what = files.length === 1 ? files[0] : `${files.length} files in ${path}`;
  fail('output-not-ours', `writing ${basename(path)} would ${verb} ${what}, which nx-bnd did not make`, {
    details: files.length === 1 ? undefined : listed(files),
    help: `move ${files.length === 1 ? 'it' : 'them'} away${setting ? `, or set ${setting} to a folder of its own` : ''}`,
  });
}
