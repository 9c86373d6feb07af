import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { isFile, isFolder, isInside, readText } from '@nx-bnd/files';
import type { Input } from '@nx-bnd/instructions';
import { pathInput, type MavenModule, type ResourceSet } from '@nx-bnd/project';
import { filesOf, NO_CONTENT, startsOf } from '../jar/file-sets';
import { appendedFolder } from '../jar/remote-resources';
import { textsAt } from '../model/element';
import type { Planning } from './planning';

/** A folder's content, but for what is built, what tools keep there, and other modules. */
export function contentOf(folder: string, { target }: Pick<Planning, 'target'>): Input[] {
  const paths = (isFolder(folder) ? readdirSync(folder).sort() : [])
    .filter((name) => !name.startsWith('.') && !NO_CONTENT.test(name))
    .map((name) => join(folder, name));
  return paths.filter((path) => !isInside(path, target) && !isFile(join(path, 'pom.xml'))).map(pathInput);
}

function variablesIn(set: ResourceSet): Input[] {
  return filesOf(set).flatMap((path) => {
    const found = readText(join(set.folder, path)).text.matchAll(/(?:\$[{(]|@)env[.;](\w+)/g);
    return [...found].map(([, name]): Input => ({ kind: 'env', name }));
  });
}

export function resourceInputs(sets: readonly ResourceSet[], planning: Planning): Input[] {
  const { target, pom } = planning;
  return sets
    .filter(({ folder }) => !isInside(target, folder))
    .flatMap((set) => {
      const places = startsOf(set).flatMap((path): Input[] =>
        isInside(path, target)
          ? contentOf(path, planning)
          : [path === set.folder ? { kind: 'folder', path } : pathInput(path)],
      );
      if (!set.isFiltered) return places;
      const filters = [...textsAt(pom, 'build/filters'), ...textsAt(set.configuration, 'filters')];
      return [...places, ...filters.map((it) => pathInput(planning.path(it))), ...variablesIn(set)];
    });
}

/** What making the JARs reads besides the resources and what the instructions name. */
export function packagingInputs({ jars, staged }: Pick<MavenModule, 'jars' | 'staged'>, planning: Planning): Input[] {
  const manifests = jars.flatMap(({ archiver }) => textsAt(archiver, 'archive/manifestFile'));
  const appended = staged.filter(({ goal }) => goal === 'remote-resources');
  return [
    ...manifests.map((it): Input => ({ kind: 'file', path: planning.path(it) })),
    ...appended.map((it): Input => ({ kind: 'folder', path: appendedFolder(it, planning.folder) })),
  ].filter((it) => 'path' in it && !isInside(planning.target, it.path));
}
