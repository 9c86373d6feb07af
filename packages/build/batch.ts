import type { Archive, Entries } from '@nx-bnd/archive';
import { fail } from '@nx-bnd/diagnostics';
import { isFolder, remembered, Scratch, statOf } from '@nx-bnd/files';
import { Compiler } from '@nx-bnd/jvm';
import { digestOfFile } from '@nx-bnd/outputs';
import type { ClasspathEntry } from '@nx-bnd/project';
import { apiHash, contentHash, hashOf, type Described } from './api-hash';
import { reachedFromFile } from './classpath/reached';
import type { BuildContext } from './context';
import { Snapshots } from './up-to-date/snapshots';

/** What of a JAR or a folder of classes matters to its reader. */
export type Aspect = 'api' | 'content';

export interface BuiltOutput {
  readonly path: string;
  readonly entries: Entries;
  /** Of a JAR's bytes. */
  readonly digest?: string;
}

/** What lives as long as one call of `runTasks`. A class path entry is complete before any task reads it. */
export class Batch {
  readonly scratch = new Scratch();
  readonly compiler = new Compiler(this.scratch);
  readonly snapshots = new Snapshots();
  private readonly reached = new Map<string, string[]>();
  private readonly archives = new Map<string, Archive>();
  private readonly hashes = { api: new Map<string, string>(), content: new Map<string, string>() };

  constructor(readonly context: BuildContext) {}

  open(path: string): Archive {
    return remembered(this.archives, path, () => this.context.archives.open(path));
  }

  /** A library changes seldom, so its bytes stand for its API. What its `Class-Path` leads to counts too. */
  hashOf({ path, project }: ClasspathEntry, aspect: Aspect): string {
    const own = this.ownHash(path, project || isFolder(path) ? aspect : 'content');
    const reached = this.reachedFrom(path).filter((it) => statOf(it) !== undefined);
    return reached.length === 0 ? own : hashOf([own, ...reached.map((it) => this.ownHash(it, 'content'))]);
  }

  reachedFrom(path: string): string[] {
    return remembered(this.reached, path, () => reachedFromFile(path, (jar) => this.open(jar)));
  }

  /** Notes the hashes of what a project has just built, so that its dependents need not read it back. */
  noteBuilt(outputs: readonly BuiltOutput[]): void {
    const described: Described = new Map();
    for (const { path, entries, digest } of outputs) {
      this.hashes.content.set(path, digest ?? contentHash(entries, described));
      this.hashes.api.set(path, apiHash(entries, described));
    }
  }

  private ownHash(path: string, aspect: Aspect): string {
    return remembered(this.hashes[aspect], path, () => {
      if (aspect === 'api') return apiHash(this.open(path).entries);
      return isFolder(path) ? contentHash(this.open(path).entries) : digestOfFile(path);
    });
  }

  requireBuilt(classpath: readonly ClasspathEntry[]): void {
    for (const { path, project, clause } of classpath)
      if (project && !this.archives.has(path) && statOf(path) === undefined)
        fail('project-not-built', `${project.name} has not been built: ${path} is missing`, {
          ...clause?.place,
          help: `bundle ${project.name} first; a target that is configured by hand needs "dependsOn": ["^bundle"]`,
        });
  }

  async close(): Promise<void> {
    await this.compiler.close();
    this.scratch.remove();
  }
}
