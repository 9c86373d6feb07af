import { join } from 'node:path';
import { error, type Report } from '@nx-bnd/diagnostics';
import { isInside } from '@nx-bnd/files';
import { resolvePath, type Settings } from '@nx-bnd/instructions';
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
  const recordsFolder = join(outputFolder, 'nx-bnd');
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

/** A folder of classes is replaced whole, so it must hold nothing else of the project. */
export function checkLayout(site: Site, layout: Layout, settings: Settings, report: Report): void {
  const { main, test, outputFolder } = layout;
  const kept = [
    site.file,
    site.folder,
    outputFolder,
    ...[main, test].flatMap((it) => [...it.sources, ...it.resources]),
  ];
  for (const [key, { classes, sources }, other] of [['bin', main, test] as const, ['testbin', test, main] as const]) {
    const lost = [...kept, ...(key === 'testbin' ? [other.classes] : [])].find((path) => isInside(classes, path));
    const around = sources.find((path) => path !== site.folder && isInside(path, classes));
    if (lost === undefined && around === undefined) continue;
    const { file = site.file, line } = settings.definition(key) ?? {};
    const clash = lost === undefined ? `lies among the sources in ${around}` : `holds ${lost}`;
    report(
      error('output-folder', `${classes} is emptied at each compilation, but it ${clash}`, {
        file,
        line,
        help: `set ${key} to a folder of its own`,
      }),
    );
  }
}
