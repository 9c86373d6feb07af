import { join } from 'node:path';
import { fileEntry, folderOf, type Archive, type Entries, type Entry } from '@nx-bnd/archive';
import { error, warning, type Report } from '@nx-bnd/diagnostics';
import { isFile, isFolder } from '@nx-bnd/files';
import { resolvePath } from '@nx-bnd/instructions';
import { packageOfFolder } from '../package-names';
import { placeOf, type Build, type Survey } from '../types';

export const SOURCES_FOLDER = 'OSGI-OPT/src';
const PACKAGE_FILES = ['packageinfo', 'package.html', 'package-info.java'];

/** What `-sources: true` adds. Nothing under `OSGI-OPT` is needed to run the bundle (OSGi Core §3.2). */
export function sourceEntries(
  entries: Entries,
  { classes, copied }: Survey,
  build: Build,
  report: Report,
): Map<string, Entry> {
  const added = embeddedSources(entries, copied, build.classpath.archives);
  const roots = sourceRoots(build, report);
  const add = (path: string, candidates: readonly string[]): boolean => {
    const file = candidates.map((root) => join(root, path)).find(isFile);
    if (file) added.set(`${SOURCES_FOLDER}/${path}`, fileEntry(file));
    return file !== undefined;
  };
  // As in bnd, the last folder wins for a class and the first for the files of its package.
  const lastFirst = roots.toReversed();
  const packages = new Set<string>();
  for (const { name } of classes.all) if (add(`${name}.java`, lastFirst)) packages.add(folderOf(name));
  for (const folder of packages) for (const name of PACKAGE_FILES) add(folder ? `${folder}/${name}` : name, roots);
  return added;
}

function sourceRoots({ settings, sourcepath, request }: Build, report: Report): string[] {
  const roots = new Set(sourcepath);
  for (const { name, place } of settings.clauses('-sourcepath')) {
    const path = resolvePath(settings.base, name);
    settings.track({ kind: 'folder', path });
    if (isFolder(path)) roots.add(path);
    else if (!roots.has(path))
      report(
        error('sourcepath-not-a-folder', `${name} is on -sourcepath, but is not a folder`, {
          ...place,
          help: 'name the folders that hold the Java packages',
          phrase: `Adding a sourcepath that is not a directory: ${path}`,
        }),
      );
  }
  // A project that has no sources needs no advice.
  if (roots.size === 0 && request.sourcepath === undefined)
    report(
      warning('no-sourcepath', '-sources is on, but no folder of sources is known', {
        ...placeOf(settings, '-sources'),
        help: 'add -sourcepath: FOLDER, or set -sources: false',
        phrase: 'Including sources but -sourcepath does not contain any source directories',
      }),
    );
  return [...roots];
}

/** A package that was copied from another bundle brings the sources that it had there. */
function embeddedSources(
  entries: Entries,
  copied: ReadonlySet<string>,
  classpath: readonly Archive[],
): Map<string, Entry> {
  const found = new Map<string, Entry>();
  for (const archive of classpath)
    for (const [folder, paths] of archive.folders) {
      const sources = archive.folders.get(`${SOURCES_FOLDER}/${folder}`);
      if (
        sources &&
        copied.has(packageOfFolder(folder)) &&
        paths.some((path) => archive.entries.get(path) === entries.get(path))
      )
        for (const path of sources) found.set(path, archive.entries.get(path)!);
    }
  return found;
}
