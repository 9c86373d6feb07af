import { readFileSync } from 'node:fs';
import type { Archive, Entries } from '@nx-bnd/archive';
import { fail } from '@nx-bnd/diagnostics';
import { isFolder, remembered, Scratch, statOf } from '@nx-bnd/files';
import { Compiler } from '@nx-bnd/jvm';
import type { ClasspathEntry } from '@nx-bnd/project';
import { apiHash, contentHash, hashOf, type Described } from './api-hash';
import type { BuildContext } from './context';

/** What lives as long as one call of `runTasks`. A class path entry is complete before any task reads it. */
export class Batch {
  readonly scratch = new Scratch();
  readonly compiler = new Compiler(this.scratch);
  private readonly archives = new Map<string, Archive>();
  private readonly hashes = { api: new Map<string, string>(), content: new Map<string, string>() };

  constructor(readonly context: BuildContext) {}

  open(path: string): Archive {
    return remembered(this.archives, path, () => this.context.archives.open(path));
  }

  /** A library changes seldom, so its bytes stand for its API. */
  hashOf({ path, project }: ClasspathEntry, aspect: 'api' | 'content'): string {
    const known = this.hashes[aspect].get(path);
    if (known !== undefined) return known;
    if (aspect === 'api' && (project || isFolder(path)))
      return remembered(this.hashes.api, path, () => apiHash(this.open(path).entries));
    return remembered(this.hashes.content, path, () =>
      isFolder(path) ? contentHash(this.open(path).entries) : hashOf([readFileSync(path)]),
    );
  }

  /** The API hashes of what a project has just built, by path. This spares reading its JARs back. */
  noteBuilt(outputs: readonly { readonly path: string; readonly entries: Entries }[]): string[] {
    const described: Described = new Map();
    for (const { path, entries } of outputs)
      if (isFolder(path)) this.hashes.content.set(path, contentHash(entries, described));
    return outputs.map(({ path, entries }) => {
      this.hashes.api.set(path, apiHash(entries, described));
      return this.hashes.api.get(path)!;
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
