import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { openArchive } from '@nx-bnd/archive';
import { at, collect, error, fail, type Diagnostic, type Report } from '@nx-bnd/diagnostics';
import { cacheFolder, isFile, isFolder, movePath, remembered, removeTree, resolveInside } from '@nx-bnd/files';
import {
  evaluate,
  loadInstructions,
  resolvePath,
  type Instructions,
  type LoadOptions,
  type PlacedClause,
} from '@nx-bnd/instructions';
import {
  cleanUpVersion,
  compareVersions,
  parseLooseVersion,
  parseRange,
  rangeIncludes,
  ZERO_VERSION,
  type Version,
} from '@nx-bnd/osgi';
import { digestOfFile } from '@nx-bnd/outputs';
import { repositorySetup, type WorkspaceOptions } from '@nx-bnd/project';
import { describeRepositories, localPath, type Bundle, type Repositories } from '@nx-bnd/repository';

const NAMESPACE = 'bnd.library';

/** The file of a library that is read unless `include=` names another. */
export type LibraryPart = 'workspace.bnd' | 'project.bnd' | 'bndrun.bnd';

interface Offered {
  readonly bundle: Bundle;
  readonly name: string;
  readonly version: Version;
  /** Its folder in the bundle. */
  readonly path: string;
}

interface Listing {
  readonly offered: readonly Offered[];
  readonly failures: readonly Diagnostic[];
}

/** The JAR's files, in the download cache. They are put there whole or not at all. */
function unpacked(jar: string): string {
  const folder = join(
    cacheFolder(process.env),
    'libraries',
    Buffer.from(digestOfFile(jar), 'base64url').toString('hex'),
  );
  if (isFolder(folder)) return folder;
  const staging = `${folder}.${process.pid}.new`;
  try {
    mkdirSync(staging, { recursive: true });
    for (const [path, entry] of openArchive(jar).entries) {
      const file = resolveInside(staging, path);
      mkdirSync(dirname(file), { recursive: true });
      writeFileSync(file, entry.read());
    }
    movePath(staging, folder);
  } catch (thrown) {
    // Another process may have been first.
    if (!isFolder(folder)) throw thrown;
  } finally {
    removeTree(staging);
  }
  return folder;
}

function librariesOf(bundle: Bundle): Offered[] {
  return bundle.resource.capabilities
    .filter(({ namespace }) => namespace === NAMESPACE)
    .map(({ attributes }) => {
      const version = attributes.get('version');
      return {
        bundle,
        name: String(attributes.get(NAMESPACE)),
        version: (typeof version === 'string' ? parseLooseVersion(version) : (version as Version)) ?? ZERO_VERSION,
        path: String(attributes.get('path') ?? ''),
      };
    });
}

/** Follows `-library`, which includes files from a bundle that has a `bnd.library` capability. */
export class Libraries {
  private readonly listings = new Map<Repositories, Promise<Listing>>();
  private readonly folders = new Map<string, string>();

  constructor(
    private readonly root: string,
    private readonly options: WorkspaceOptions,
    private readonly repositoriesOf: (instructions: Instructions) => Repositories,
    private readonly mayDownload = true,
  ) {}

  /** `instructions` with the keys of the libraries that they name themselves. Their own keys win, then the first library's. */
  async under(
    instructions: Instructions,
    part: LibraryPart,
    loading: LoadOptions,
    report: Report,
  ): Promise<Instructions> {
    const keys = [...instructions.definitions.keys()]
      .filter((key) => key === '-library' || key.startsWith('-library.'))
      .sort();
    if (keys.length === 0) return instructions;
    const settings = evaluate(instructions, loading, report);
    const definitions = new Map(instructions.definitions);
    for (const clause of keys.flatMap((key) => settings.clauses(key))) {
      const folder = await this.folderOf(clause, instructions, loading, report);
      if (folder === undefined) continue;
      const include = clause.params.get('include') ?? part;
      const file = at(clause.place, () => resolveInside(folder, include));
      loading.track?.({ kind: 'file', path: file });
      if (!isFile(file)) {
        const help = 'name one of its files with include=, or use the library where it is meant for';
        report(error('library-missing', `the library ${clause.name} has no ${include}`, { ...clause.place, help }));
        continue;
      }
      const parent = { ...instructions, definitions };
      const library = await loadInstructions(
        file,
        { ...loading, written: undefined, base: instructions.base, parent },
        report,
      );
      for (const [key, definition] of library.definitions) if (!definitions.has(key)) definitions.set(key, definition);
    }
    return { ...instructions, definitions };
  }

  private async folderOf(
    { name: written, params, place }: PlacedClause,
    instructions: Instructions,
    loading: LoadOptions,
    report: Report,
  ): Promise<string | undefined> {
    const name = written.replace(/^-/, '');
    const version = params.get('version')?.trim();
    const missing = (help: string, details?: string[]): undefined => {
      const message = `there is no library ${name}${version && version !== 'file' ? ` ${version}` : ''}`;
      if (name === written) report(error('library-missing', message, { ...place, help, details }));
    };
    const inside = (jar: string, path: string): string =>
      at(place, () => {
        const folder = remembered(this.folders, jar, () => unpacked(jar));
        const relative = path.replace(/^\.?\/*$|^\/+/, '');
        return relative === '' ? folder : resolveInside(folder, relative);
      });

    if (version === 'file') {
      const path = resolvePath(instructions.base, name);
      if (isFolder(path)) return join(path, params.get('where') ?? '');
      loading.track?.({ kind: 'file', path });
      return isFile(path) ? inside(path, params.get('where') ?? '') : missing(`paths start at ${instructions.base}`);
    }
    const range =
      version === undefined || version === 'latest'
        ? undefined
        : (parseRange(cleanUpVersion(version)) ??
          fail('path-entry', `version=${version} is neither a version nor a range`, {
            ...place,
            help: 'write 1.2, "[1.2,2)" or file',
          }));
    this.trackIndexes(instructions, loading);
    const { offered, failures } = await this.listing(instructions);
    const [best] = offered
      .filter((it) => it.name === name && (!range || rangeIncludes(range, it.version)))
      .sort((left, right) => compareVersions(right.version, left.version));
    const { value: jar, diagnostics } = await collect(() => best?.bundle.file());
    const problems = [...failures, ...diagnostics].filter(({ severity }) => severity === 'error');
    // One repository that cannot be read does not hide a library that another has.
    if (this.mayDownload) for (const it of problems) report(jar === undefined ? it : { ...it, severity: 'warning' });
    if (jar !== undefined) return inside(jar, best.path);
    const known = [...new Set(offered.map((it) => it.name))].join(', ') || 'no library';
    return this.mayDownload
      ? missing(`add the bundle that provides ${NAMESPACE}=${name} to a repository`, [`the repositories have ${known}`])
      : missing('it may not have been downloaded yet: run `nx-bnd lock`, or any build');
  }

  private listing(instructions: Instructions): Promise<Listing> {
    const repositories = this.repositoriesOf(instructions);
    return remembered(this.listings, repositories, async () => {
      const listed = await Promise.all(repositories.all.map((repository) => collect(() => repository.bundles())));
      return {
        offered: listed.flatMap(({ value = [] }) => value.flatMap(librariesOf)),
        failures: listed.flatMap(({ diagnostics }) => diagnostics),
      };
    });
  }

  /** A change in one of these may bring another version of a library. */
  private trackIndexes(instructions: Instructions, { track }: LoadOptions): void {
    const { declared } = repositorySetup(this.root, this.options, instructions);
    const urls = describeRepositories(declared).flatMap(({ kind, urls, listing }) => [
      ...(listing?.files ?? []),
      ...(listing?.poms ?? []),
      ...(kind === 'osgi' ? urls : []),
    ]);
    for (const url of urls) if (url.protocol === 'file:') track?.({ kind: 'file', path: localPath(url) });
  }
}
