import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { BuildContext } from '@nx-bnd/build';
import { collect } from '@nx-bnd/diagnostics';
import { isFile, isFolder, listFiles, remembered } from '@nx-bnd/files';
import { formatVersion } from '@nx-bnd/osgi';
import type { Project } from '@nx-bnd/project';
import type { Bundle } from '@nx-bnd/repository';
import { Catalog } from './catalog';

const sha256 = (content: string | Buffer): string => createHash('sha256').update(content).digest('hex');

function contentOf(path: string): string {
  if (isFolder(path)) return sha256(JSON.stringify(listFiles(path).map((it) => [it, contentOf(join(path, it))])));
  return isFile(path) ? sha256(readFileSync(path)) : 'absent';
}

/** Says what a check of ranges rests on besides the bundles of the workspace. Projects share it, to read each file once. */
export class RangesDigest {
  private readonly contents = new Map<string, string>();
  private readonly bundles = new Map<Bundle, string>();

  constructor(private readonly build: BuildContext) {}

  /**
   * It asks the repositories which versions they have now, since any of them may be the lowest that a range accepts.
   * Undefined where that fails or leaves a doubt.
   */
  async of(project: Project): Promise<string | undefined> {
    const { value } = await collect(async () => {
      const catalog = await Catalog.open(this.build, project, () => undefined);
      const lineages = await Promise.all(catalog.entries.map((entry) => catalog.lineageOf(entry)));
      const coordinates = lineages.map(({ earlier, later }) => [...earlier, ...later].map((it) => it.coordinate!));
      const installed = await this.installed(project, [
        ...coordinates.flat(),
        ...catalog.listed.flatMap((it) => it.coordinate ?? []),
      ]);
      const classpath = catalog.entries.map(({ path, project: maker }) => maker?.name ?? this.content(path));
      return (
        installed &&
        sha256(JSON.stringify([classpath, coordinates, installed, catalog.listed.map((it) => this.bundle(it))]))
      );
    });
    return value;
  }

  private content(path: string): string {
    return remembered(this.contents, path, () => contentOf(path));
  }

  /** An index on a server has the checksum of each file among its capabilities. */
  private bundle(bundle: Bundle): string {
    return remembered(this.bundles, bundle, () => {
      const { name, version, coordinate, localFile, resource } = bundle;
      const withoutAddress = ([key]: readonly [string, unknown]): boolean => key !== 'url';
      const capabilities = resource.capabilities.map((it) => [
        [...it.attributes].filter(withoutAddress),
        [...it.directives],
      ]);
      const facts = [name, formatVersion(version), coordinate, localFile && this.content(localFile), capabilities];
      return sha256(JSON.stringify(facts, (_, value) => (typeof value === 'bigint' ? String(value) : value)));
    });
  }

  /** A Maven release never changes, except by another `mvn install`. A probe tells which came that way. */
  private async installed(project: Project, coordinates: readonly string[]): Promise<string[] | undefined> {
    if (coordinates.length === 0) return [];
    const { openProbe } = await import('@nx-bnd/repository');
    const { lock, ...options } = await this.build.repositoryOptions(project);
    const probe = openProbe({ ...options, lock: lock && { file: lock.file } });
    const basis = await probe((repositories) => repositories.fetch(coordinates.map((coordinate) => ({ coordinate }))));
    const files = basis.flatMap((it) => (it.kind === 'file' ? [this.content(it.path)] : []));
    return files.length === basis.length ? files.sort() : undefined;
  }
}
