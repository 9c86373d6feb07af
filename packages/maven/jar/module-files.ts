import { join, posix } from 'node:path';
import { fileEntry, type Entry } from '@nx-bnd/archive';
import type { Track } from '@nx-bnd/instructions';
import type { MavenModule, Project, ResourceSet } from '@nx-bnd/project';
import type { DeclaredDependency, ModuleDependency, Repositories } from '@nx-bnd/repository';
import { filesOf } from './file-sets';
import { filterFor } from './filtering';

export interface ResolvedDependency extends ModuleDependency {
  /** Its file. */
  readonly path: string;
  /** The sibling that makes it, if one does. */
  readonly project?: Project;
}

/** Finds what a module depends on, among its siblings and in its repositories. */
export interface Resolver {
  readonly repositories: Repositories;
  /** In the order of the class path that Maven gives. */
  readonly all: readonly ModuleDependency[];
  /** Those that `wanted` accepts, with their files. Only they are fetched. */
  dependencies(wanted: (dependency: ModuleDependency) => boolean): Promise<ResolvedDependency[]>;
  file(artifact: Pick<DeclaredDependency, 'coordinate' | 'place'>): Promise<string>;
}

/** A file of a resource set. */
export interface Resource {
  /** In the JAR. */
  readonly path: string;
  readonly file: string;
  readonly set: ResourceSet;
}

/** The resources of one module. */
export class ModuleFiles {
  readonly module: MavenModule;

  constructor(
    readonly project: Project,
    readonly track: Track,
  ) {
    this.module = project.module!;
  }

  list(sets: readonly ResourceSet[]): Resource[] {
    return sets.flatMap((set) =>
      filesOf(set).map((name) => ({ path: posix.join(set.targetPath, name), file: join(set.folder, name), set })),
    );
  }

  /** As maven-resources-plugin leaves them among the classes. The first of a name stays, unless a later one is filtered. */
  copied(sets: readonly ResourceSet[]): Map<string, Entry> {
    const entries = new Map<string, Entry>();
    for (const set of sets) {
      const files = this.list([set]);
      const filter = set.isFiltered && files.length > 0 && filterFor(this.module, set, this.project.folder, this.track);
      for (const { path, file } of files)
        if (filter) entries.set(path, filter(path, fileEntry(file)));
        else if (!entries.has(path)) entries.set(path, fileEntry(file));
    }
    return entries;
  }
}
