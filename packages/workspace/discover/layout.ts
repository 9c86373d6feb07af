import { join } from 'node:path';
import { error, type Report } from '@nx-bnd/diagnostics';
import { isFolder, isInside } from '@nx-bnd/files';
import { resolvePath, type Settings } from '@nx-bnd/instructions';
import { sourceFolders } from '../macros';
import type { ProjectOutline, ProjectOverrides } from '../model';
import type { Site } from './folders';

export type Layout = Pick<ProjectOutline, 'main' | 'test' | 'outputFolder' | 'apiFile' | 'testReports'>;

/** The folder, in a project's output folder, for what only nx-bnd reads. */
const RECORDS = 'nx-bnd';
export const JAR_LIST = 'bundles.list';
export const CONTENT_HASH = 'bundles.content-hash';

export function recordFile({ outputFolder }: Pick<Layout, 'outputFolder'>, name: string): string {
  return join(outputFolder, RECORDS, name);
}

export function layoutOf(
  { kind, folder }: Site,
  settings: Settings,
  root: string,
  overrides: ProjectOverrides,
): Layout {
  const own = (key: string): string => resolvePath(folder, settings.get(key)?.trim() ?? '');
  const given = (paths: readonly string[] | undefined): string[] | undefined =>
    paths?.map((path) => resolvePath(root, path));
  const resources = (set: string): string[] => (kind === 'maven' ? [join(folder, 'src', set, 'resources')] : []);
  const outputFolder = own('target-dir');
  const record = (name: string): string => recordFile({ outputFolder }, name);
  // Where Maven or Gradle compiled the classes, it copied the resources too.
  const isPrecompiled = overrides.classes !== undefined;
  return {
    outputFolder,
    apiFile: record('bundles.api-hash'),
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

/** A plain Java project keeps its sources in `src/main/java`, or else in `src`. */
export function plainSources(folder: string): Record<string, string> {
  return isFolder(join(folder, 'src/main/java')) ? {} : { src: 'src', testsrc: 'test' };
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
