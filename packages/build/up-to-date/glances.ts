import { sep } from 'node:path';
import { Archive, type Entries, type Entry } from '@nx-bnd/archive';
import { ArchiveCache } from '@nx-bnd/bundler';
import { remembered, type SkipFilter } from '@nx-bnd/files';
import type { Manifest } from '@nx-bnd/osgi';
import type { ClasspathEntry, Project } from '@nx-bnd/project';
import { hashOf } from '../api-hash';
import type { Batch } from '../batch';

/** The few files of another project's JAR that a bundle has looked for, besides its surface. */
export interface Glance {
  readonly archive: string;
  readonly paths: readonly string[];
  /** It has also gone through the names of all the files. */
  readonly seesNames: boolean;
  readonly digest: string;
  /** The whole JAR's digest at the time, which spares opening it. */
  readonly content: string;
}

interface Uses {
  readonly paths: Set<string>;
  seesNames: boolean;
  seesAll: boolean;
}

/** Tells `onUse` of each method that is called on a map. */
function observed<T>(
  map: ReadonlyMap<string, T>,
  onUse: (method: string | symbol, key?: string) => void,
): ReadonlyMap<string, T> {
  return new Proxy(map, {
    get(target, method) {
      const value: unknown = Reflect.get(target, method, target);
      if (typeof value !== 'function') return (onUse('keys'), value);
      return (...args: unknown[]): unknown => (onUse(method, args[0] as string), value.apply(target, args));
    },
  });
}

class ObservedArchive extends Archive {
  constructor(
    private readonly real: Archive,
    private readonly uses: Uses,
  ) {
    const entries = observed<Entry>(real.entries, (method, key) => {
      if (method === 'get' || method === 'has') uses.paths.add(key!);
      else uses[method === 'keys' ? 'seesNames' : 'seesAll'] = true;
    });
    super(real.origin, entries, real.isFolder);
  }

  override get manifest(): Manifest | undefined {
    return this.real.manifest;
  }

  /** Which folders there are belongs to the surface. Whoever lists one is about to copy it, with its sources. */
  override get folders(): ReadonlyMap<string, readonly string[]> {
    return observed(this.real.folders, (method) => (this.uses.seesAll ||= method !== 'has' && method !== 'keys'));
  }
}

function digestOf({ archive, paths, seesNames }: Omit<Glance, 'digest' | 'content'>, batch: Batch): string {
  const { entries } = batch.open(archive);
  const contents = paths.map((path) => entries.get(path)?.read() ?? 'absent');
  return hashOf([...contents, ...(seesNames ? [...entries.keys()].sort() : [])]);
}

function contentOf(archive: string, batch: Batch): string {
  return batch.ownHash({ path: archive, project: batch.context.index.at(archive)?.project }, 'content');
}

/** The glance as it would be now. Undefined if it would see something else. */
export function renewGlance(glance: Glance, batch: Batch): Glance | undefined {
  const content = contentOf(glance.archive, batch);
  if (content === glance.content) return glance;
  return digestOf(glance, batch) === glance.digest ? { ...glance, content } : undefined;
}

/** Gives the bundler its class path, and notes what it reads of the entries that other projects make. */
export class ObservedArchives extends ArchiveCache {
  private readonly uses = new Map<string, Uses>();

  constructor(
    private readonly project: Project,
    private readonly batch: Batch,
  ) {
    super();
  }

  override open(path: string, skip?: SkipFilter): Archive {
    const { archives, index } = this.batch.context;
    const archive = archives.open(path, skip);
    const maker = index.at(path)?.project;
    if (maker === undefined || maker === this.project || maker.folder === path) return archive;
    return new ObservedArchive(
      archive,
      remembered(this.uses, path, () => ({ paths: new Set(), seesNames: false, seesAll: false })),
    );
  }

  /** What was bundled without opening a class path entry here was bundled by another tool, which may read any byte. */
  assumeRead(classpath: readonly ClasspathEntry[]): void {
    if (this.project.bundles.length === 0) return;
    for (const { path, project } of classpath)
      if (project && project !== this.project && !this.uses.has(path))
        this.uses.set(path, { paths: new Set(), seesNames: false, seesAll: true });
  }

  /** Those of which any byte may count. */
  get readWhole(): string[] {
    return [...this.uses].filter(([, { seesAll }]) => seesAll).map(([path]) => path);
  }

  /** Those that these entries come from. */
  sourcesOf(bundles: readonly Entries[]): string[] {
    if (this.uses.size === 0) return [];
    const files = [...new Set(bundles.flatMap((entries) => [...entries.values()].flatMap(({ file }) => file ?? [])))];
    return [...this.uses.keys()].filter((path) => files.some((file) => file === path || file.startsWith(path + sep)));
  }

  get glances(): Glance[] {
    return [...this.uses].flatMap(([archive, { paths, seesNames, seesAll }]) => {
      // That a file is absent from a folder that is absent follows from the surface.
      const { folders } = this.batch.open(archive);
      const telling = [...paths].filter((path) => folders.has(path.slice(0, Math.max(0, path.lastIndexOf('/')))));
      if (seesAll || (telling.length === 0 && !seesNames)) return [];
      const seen = { archive, paths: telling.sort(), seesNames };
      return [{ ...seen, digest: digestOf(seen, this.batch), content: contentOf(archive, this.batch) }];
    });
  }
}
