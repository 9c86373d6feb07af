import { readdirSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { isFile, isFolder, readText, remembered } from '@nx-bnd/files';
import { resolvePath, type Input } from '@nx-bnd/instructions';
import {
  buildRepositoriesOf,
  leniently,
  pathInput,
  repositorySetup,
  type Project,
  type WorkspaceOptions,
} from '@nx-bnd/project';
import { describeRepositories, localPath, LOCK_FILE_NAME, type RepositorySpec } from '@nx-bnd/repository';

const isLocal = (url: URL): boolean => url.protocol === 'file:';

/** A POM and the parents that may lie around it, as in a Maven build. */
function withParents(pom: string): string[] {
  const chain = new Set([pom]);
  for (const file of chain) {
    const parent = isFile(file) ? /<parent>([^]*?)<\/parent>/.exec(readText(file).text)?.[1] : undefined;
    const written = parent && (/<relativePath>([^<]*)/.exec(parent)?.[1].trim() ?? '..');
    const path = written && resolvePath(dirname(file), written);
    if (path) chain.add(isFolder(path) ? join(path, 'pom.xml') : path);
  }
  return [...chain];
}

function filesOf({ kind, urls, listing, definedIn = [] }: RepositorySpec): Input[] {
  const paths = (some: readonly URL[] = []): string[] => some.filter(isLocal).map(localPath);
  const lists = [
    ...definedIn,
    ...paths(listing?.files),
    ...paths(listing?.poms).flatMap(withParents),
    ...paths(kind === 'osgi' ? urls : []),
  ];
  return [
    ...lists.map((path): Input => ({ kind: 'file', path })),
    ...paths(kind === 'folder' || kind === 'p2' ? urls : []).map((path) => pathInput(resolve(path))),
  ];
}

/** The files here that the repositories' answers depend on, whatever is asked. `RepositoryBasis` knows the rest. */
export class RepositoryInputs {
  private readonly files = new Map<string, Input[]>();

  constructor(
    private readonly root: string,
    private readonly options: WorkspaceOptions,
    private readonly projects: readonly Project[] = [],
  ) {}

  of(project: Project): Input[] {
    const inputs: Input[] = [{ kind: 'file', path: join(this.root, LOCK_FILE_NAME) }];
    leniently(() => {
      const { key, declared } = repositorySetup(this.root, this.options, project.settings.instructions, (it) =>
        inputs.push(it),
      );
      inputs.push(
        ...remembered(this.files, key, () =>
          describeRepositories(declared).flatMap((spec) => this.withoutOwnBuilds(spec)),
        ),
      );
    });
    return inputs;
  }

  /** What `-buildrepo` puts into a folder is no input of the build, which would then never be up to date. */
  private withoutOwnBuilds(spec: RepositorySpec): Input[] {
    const isFilled = (project: Project): boolean => buildRepositoriesOf(project).some(({ name }) => name === spec.name);
    if (spec.kind !== 'folder' || !isLocal(spec.urls[0]) || !this.projects.some(isFilled)) return filesOf(spec);
    const own = new Set(this.projects.flatMap(({ bundles }) => bundles.map(({ symbolicName }) => symbolicName)));
    const folder = resolve(localPath(spec.urls[0]));
    const names = isFolder(folder) ? readdirSync(folder).sort() : [];
    return names
      .filter((name) => !own.has(name) && !/^(index\.xml|\.)/.test(name))
      .map((name) => pathInput(join(folder, name)));
  }
}
