import { createHash } from 'node:crypto';
import { lstatSync } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import { isFolder, resolveLinks } from '@nx-bnd/files';
import { portablePath, resolvePath, type Settings } from '@nx-bnd/instructions';
import { sourceFolders, type ProjectOutline, type ProjectOverrides } from '@nx-bnd/project';
import type { Site } from '../kind';

export type Layout = Pick<ProjectOutline, 'main' | 'test' | 'outputFolder' | 'recordsFolder' | 'testReports'>;

export function layoutOf(
  { kind, folder }: Site,
  settings: Settings,
  root: string,
  overrides: ProjectOverrides,
): Layout {
  const own = (key: string): string => resolvePath(folder, settings.get(key)?.trim() ?? '');
  const given = (paths: readonly string[] | undefined): string[] | undefined =>
    paths?.map((path) => resolvePath(root, path));
  const resources = (set: 'main' | 'test'): string[] => kind.resourceFolders?.(folder, set) ?? [];
  const outputFolder = own('target-dir');
  const recordsFolder = recordsFolderOf(folder, outputFolder);
  const record = (name: string): string => join(recordsFolder, name);
  // Where Maven or Gradle compiled the classes, it copied the resources too.
  const isPrecompiled = overrides.classes !== undefined;
  return {
    outputFolder,
    recordsFolder,
    testReports: join(outputFolder, 'test-reports'),
    main: {
      sources: given(overrides.sources) ?? sourceFolders(settings, 'src'),
      resources: given(overrides.resources) ?? (isPrecompiled ? [] : resources('main')),
      classes: overrides.classesFolder === undefined ? own('bin') : resolvePath(root, overrides.classesFolder),
      stamp: record('classes.stamp'),
    },
    test: {
      sources: sourceFolders(settings, 'testsrc'),
      resources: resources('test'),
      classes: own('testbin'),
      stamp: record('test-classes.stamp'),
    },
  };
}

/** Projects may share an output folder, so only one that lies right in its project has the plain name. */
function recordsFolderOf(folder: string, outputFolder: string): string {
  const records = join(outputFolder, 'nx-bnd');
  const way =
    dirname(outputFolder) === folder && !isLink(outputFolder)
      ? '..'
      : portablePath(relative(resolveLinks(outputFolder), resolveLinks(folder)));
  if (way === '..') return records;
  return join(records, `${basename(folder)}-${createHash('sha1').update(way).digest('hex').slice(0, 8)}`);
}

function isLink(path: string): boolean {
  return isFolder(dirname(path)) && lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink() === true;
}
