import { readFileSync } from 'node:fs';
import type { Archive } from '@nx-bnd/archive';
import { fail } from '@nx-bnd/diagnostics';
import { isFile, isFolder, once, remembered, Scratch, statOf } from '@nx-bnd/files';
import type { BndServer, LocalCompiler, Compiler } from '@nx-bnd/jvm';
import { findJdk } from '@nx-bnd/jdk';
import { digestOfFile } from '@nx-bnd/outputs';
import type { ClasspathEntry, Project } from '@nx-bnd/project';
import { contentHash, hashOf } from './api-hash';
import { ApiStore } from './api/api-store';
import { apiTable, type ApiTable } from './api/api-table';
import { fingerprintFile, pathIn, readFingerprint, type Aspect } from './bundle/fingerprints';
import { reachedFromFile } from './classpath/reached';
import type { BuildContext } from './context';
import { Snapshots } from './up-to-date/snapshots';

/** What lives as long as one call of `runTasks`. A class path entry is complete before any task reads it. */
export class Batch {
  readonly scratch = new Scratch();
  readonly snapshots = new Snapshots();
  readonly defaultJdk = once(() => findJdk());
  readonly apis = new ApiStore();
  readonly compiler: Compiler = {
    compile: async (jdk, compilation) => (await (this.javac ??= this.openCompiler())).compile(jdk, compilation),
    close: async () => (await this.javac)?.close(),
  };
  private javac?: Promise<Compiler>;
  /** The JVM that runs bndlib, once a project has needed it. */
  bnd?: BndServer;
  private readonly reached = new Map<string, string[]>();
  private readonly archives = new Map<string, Archive>();
  private readonly hashes = new Map<string, string>();
  private readonly tables = new Map<string, ApiTable>();
  private readonly fingerprints = new Map<string, string | undefined>();

  /** `keptCompiler` outlives the batch. It serves where there is no daemon. */
  constructor(
    readonly context: BuildContext,
    private readonly keptCompiler?: LocalCompiler,
  ) {}

  open(path: string): Archive {
    return remembered(this.archives, path, () => this.context.archives.open(path));
  }

  /** For a project whose bundle step has ended. */
  fingerprintText(project: Project, aspect: Aspect): string | undefined {
    const file = fingerprintFile(project, aspect);
    return remembered(this.fingerprints, file, () =>
      project.hasDependents && isFile(file) ? readFileSync(file, 'utf8') : undefined,
    );
  }

  /** A library changes seldom, so its bytes stand for its API. What its `Class-Path` leads to counts too. */
  hashOf(entry: ClasspathEntry, aspect: 'api' | 'content'): string {
    const own = this.ownHash(entry, entry.project || isFolder(entry.path) ? aspect : 'content');
    const reached = this.reachedHashes(entry.path);
    return reached.length === 0 ? own : hashOf([own, ...reached]);
  }

  reachedFrom(path: string): string[] {
    return remembered(this.reached, path, () => reachedFromFile(path, (jar) => this.open(jar)));
  }

  reachedHashes(path: string): string[] {
    const reached = this.reachedFrom(path).filter((it) => statOf(it) !== undefined);
    return reached.map((it) => this.ownHash({ path: it }, 'content'));
  }

  /** The API of a JAR or a folder. A project's is kept, so that a later build can tell what has changed in it. */
  apiOf(entry: ClasspathEntry): ApiTable {
    const { path, project } = entry;
    return remembered(this.tables, path, () => {
      if (project === undefined) return apiTable(this.open(path).entries);
      const digest = this.savedHash(entry, 'api');
      const kept = digest === undefined ? undefined : this.apis.kept(project, digest);
      return kept ?? this.apis.keep(project, this.apis.describe(project, project.main, this.open(path).entries));
    });
  }

  ownHash(entry: ClasspathEntry, aspect: 'api' | 'content'): string {
    const { path } = entry;
    return remembered(this.hashes, aspect + path, () => {
      const saved = this.savedHash(entry, aspect);
      if (saved !== undefined) return saved;
      if (aspect === 'api') return this.apiOf(entry).digest;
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
    this.snapshots.stopLookingAhead();
    await this.compiler.close();
    await this.bnd?.close();
    this.scratch.remove();
  }

  /** A folder of classes is left out, since a project's tests may read it before its bundle step has run. */
  private savedHash({ path, project }: ClasspathEntry, aspect: Aspect): string | undefined {
    return project && !isFolder(path) ? readFingerprint(project, aspect)?.own[pathIn(project, path)] : undefined;
  }

  private async openCompiler(): Promise<Compiler> {
    const [{ LocalCompiler }, { WarmCompiler }] = [await import('@nx-bnd/jvm'), await import('@nx-bnd/daemon')];
    const kept = this.keptCompiler;
    const lent = kept && { compile: kept.compile.bind(kept), close: () => kept.release() };
    return new WarmCompiler(lent ?? new LocalCompiler(this.scratch));
  }
}
