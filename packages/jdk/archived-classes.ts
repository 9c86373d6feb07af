import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { openArchive, type Entry } from '@nx-bnd/archive';
import { packageOf } from '@nx-bnd/classfile';
import type { ClassLibrary } from './class-library';
import { exportedPackages } from './module-info';

/** Gathers classes, each with its module, into a library. */
function modularLibrary(classes: Iterable<[module: string, internalName: string, entry: Entry]>): ClassLibrary {
  const byName = new Map<string, Entry>();
  const moduleInfos = new Map<string, Entry>();
  for (const [module, name, entry] of classes) {
    if (name === 'module-info') moduleInfos.set(module, entry);
    else byName.set(name, entry);
  }
  return {
    find: (internalName) => byName.get(internalName),
    exports: () => new Map([...moduleInfos.keys()].sort().map((it) => [it, exportedPackages(moduleInfos.get(it)!)])),
  };
}

export function openJmods(folder: string): ClassLibrary {
  function* classes(): Generator<[string, string, Entry]> {
    for (const file of readdirSync(folder).filter((name) => name.endsWith('.jmod')))
      for (const [path, entry] of openArchive(join(folder, file)).entries) {
        const name = /^classes\/(.*)\.class$/.exec(path)?.[1];
        if (name) yield [file.slice(0, -'.jmod'.length), name, entry];
      }
  }
  return modularLibrary(classes());
}

/** javac's stubs for `--release`. A top folder's name has one base-36 digit for each release that shares its files. */
export function openSignatures(file: string): ClassLibrary {
  const stubs = [...openArchive(file).entries].flatMap(([path, entry]) => {
    const [, releases, module, name] = /^([0-9A-Z]+)\/([^/]+)\/(.*)\.sig$/.exec(path) ?? [];
    return name ? [{ releases, module, name, entry }] : [];
  });
  const newest = [...new Set(stubs.map(({ releases }) => releases))].flatMap((releases) => [...releases]).sort();
  const current = stubs.filter(({ releases }) => releases.includes(newest.at(-1)!));
  return modularLibrary(current.map(({ module, name, entry }) => [module, name, entry]));
}

/** Java 8 has no modules, so its public packages stand under one name. */
export function openRuntimeJar(file: string): ClassLibrary {
  const { entries } = openArchive(file);
  return {
    find: (internalName) => entries.get(`${internalName}.class`),
    exports() {
      const paths = [...entries.keys()].filter((path) => /^(java|javax|org)\/.*\.class$/.test(path));
      return new Map([['java.se', [...new Set(paths.map(packageOf))].sort()]]);
    },
  };
}
