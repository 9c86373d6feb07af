import { basename, dirname, join, relative, sep } from 'node:path';
import { fail } from '@nx-bnd/diagnostics';
import { isInside, listFiles, resolveLinks } from '@nx-bnd/files';
import { removeEmptyFolders, removeOutput, VERSION_CONTROL, type Leftover, type RecordedOutput } from '@nx-bnd/outputs';
import type { Application } from '@nx-bnd/resolver';

/** How to know each framework's storage, and the files that it keeps there. */
const STORAGE_LAYOUTS = [
  { mark: /^(bundle\d+\/bundle\.(id|info)|cache\.lock)$/, own: /^(bundle\d+\/|cache\.lock$)/ },
  { mark: /^org\.eclipse\.osgi\/\.manager\//, own: /^(org\.eclipse\.[\w.]+\/|\.settings\/org\.eclipse\.|\d+\.log$)/ },
];

export function storageOutput(path: string, workFolder: string): RecordedOutput {
  const leftovers = (files: readonly string[]): Map<string, Leftover> => {
    const folder = resolveLinks(path);
    const pathOf = (file: string): string => relative(folder, file).replaceAll(sep, '/');
    const all = listFiles(folder);
    const layouts = STORAGE_LAYOUTS.filter(({ mark }) => all.some((it) => mark.test(it)));
    const own = files.filter((file) => layouts.some((it) => it.own.test(pathOf(file))));
    return new Map(own.map((file) => [file, 'stale']));
  };
  const record = join(workFolder, 'storage.outputs');
  return { kind: 'folder', path, record, setting: '-runstorage', leftovers };
}

export function checkStoragePlace(path: string, { file, settings }: Application): void {
  const real = resolveLinks(path);
  const way = relative(resolveLinks(settings.base), real).split(sep);
  const inVersionControl = way.some((name) => VERSION_CONTROL.test(name));
  if (!inVersionControl && !isInside(real, resolveLinks(file))) return;
  const clash = inVersionControl ? 'lies in a version control folder' : `holds ${basename(file)}`;
  const place = settings.definition('-runstorage');
  fail('output-folder', `${path} is the framework's storage, but it ${clash}`, {
    file: place?.file ?? file,
    line: place?.line,
    help: 'set -runstorage to a folder of its own',
  });
}

export function launcherOutput(workFolder: string): RecordedOutput {
  return { kind: 'folder', path: join(workFolder, 'launcher'), record: join(workFolder, 'launcher.outputs') };
}

/** Removes what running an application left, wherever its storage was. Returns the files. */
export function cleanApplication(workFolder: string): string[] {
  const removed = [storageOutput(join(workFolder, 'storage'), workFolder), launcherOutput(workFolder)].flatMap(
    removeOutput,
  );
  removeEmptyFolders(workFolder, dirname(dirname(dirname(workFolder))));
  return removed;
}
