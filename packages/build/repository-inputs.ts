import { dirname, join, resolve } from 'node:path';
import { isFile, isFolder, readText } from '@nx-bnd/files';
import { resolvePath, type Input } from '@nx-bnd/instructions';
import {
  leniently,
  pathInput,
  repositorySetup,
  type PathEntry,
  type Project,
  type Wanted,
  type WorkspaceOptions,
} from '@nx-bnd/project';
import { describeRepositories, localPath, LOCK_FILE_NAME, type RepositorySpec } from '@nx-bnd/repository';

const FLOATING_VERSION = /[[(]|(SNAPSHOT|:LATEST|:RELEASE)$/;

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

function filesOf({ kind, urls, listing }: RepositorySpec): Input[] {
  const paths = (some: readonly URL[] = []): string[] => some.filter(isLocal).map(localPath);
  const lists = [
    ...paths(listing?.files),
    ...paths(listing?.poms).flatMap(withParents),
    ...paths(kind === 'osgi' ? urls : []),
  ];
  return [
    ...lists.map((path): Input => ({ kind: 'file', path })),
    ...paths(kind === 'folder' || kind === 'p2' ? urls : []).map((path) => pathInput(resolve(path))),
  ];
}

/** Whether what it lists can change while every file here stays the same. */
function isLive({ kind, urls, listing }: RepositorySpec): boolean {
  return !(kind === 'maven' ? [...(listing?.files ?? []), ...(listing?.poms ?? [])] : urls).every(isLocal);
}

/** Says what the answers of repositories depend on. */
export class RepositoryInputs {
  private readonly lockFile: string;
  private readonly lockText: string;
  private readonly described = new Map<string, { files: Input[]; isLive: boolean; hasListing: boolean }>();

  constructor(
    private readonly root: string,
    private readonly options: WorkspaceOptions,
  ) {
    this.lockFile = join(root, LOCK_FILE_NAME);
    this.lockText = isFile(this.lockFile) ? readText(this.lockFile).text : '';
  }

  of(project: Project, entries: readonly (readonly [Pick<PathEntry, 'name'>, Wanted])[]): Input[] {
    if (entries.length === 0) return [];
    const inputs: Input[] = [{ kind: 'file', path: this.lockFile }];
    leniently(() => {
      const setup = repositorySetup(this.root, this.options, project.settings.instructions, (it) => inputs.push(it));
      let known = this.described.get(setup.key);
      if (known === undefined) {
        const specs = describeRepositories(setup.declared);
        const hasListing = specs.some(({ listing }) => listing !== undefined);
        known = { files: specs.flatMap(filesOf), isLive: specs.some(isLive), hasListing };
        this.described.set(setup.key, known);
      }
      inputs.push(...known.files);
      for (const [{ name }, wanted] of entries) {
        const isUnlisted = name.includes(':') && !known.hasListing;
        const floats = wanted.kind === 'maven' ? FLOATING_VERSION.test(name) : known.isLive || isUnlisted;
        if (floats && !this.isLocked(name, wanted))
          inputs.push({ kind: 'untracked', what: `${name}, which can change in its repository: run \`nx-bnd lock\`` });
      }
    });
    return inputs;
  }

  private isLocked(name: string, { kind }: Wanted): boolean {
    return kind === 'pattern' ? this.lockText !== '' : this.lockText.includes(name.split(':').slice(0, 2).join(':'));
  }
}
