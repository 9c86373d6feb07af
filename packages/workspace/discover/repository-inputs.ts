import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isFile, readText } from '@nx-bnd/files';
import type { Input } from '@nx-bnd/instructions';
import { describeRepositories, LOCK_FILE_NAME, type RepositorySpec } from '@nx-bnd/repository';
import type { Wanted } from '../classpath/path-entry';
import type { PathEntry, Project, WorkspaceOptions } from '../model';
import { repositorySetup } from '../repository-setup';
import { leniently } from './survey';

const FLOATING_VERSION = /[[(]|(SNAPSHOT|:LATEST|:RELEASE)$/;

const isLocal = (url: URL): boolean => url.protocol === 'file:';

function filesOf({ kind, urls, listing }: RepositorySpec): Input[] {
  const lists = [...(listing?.files ?? []), ...(listing?.poms ?? []), ...(kind === 'osgi' ? urls : [])];
  const folders = kind === 'folder' || kind === 'p2' ? urls : [];
  return [
    ...lists.filter(isLocal).map((url): Input => ({ kind: 'file', path: fileURLToPath(url) })),
    ...folders.filter(isLocal).map((url): Input => ({ kind: 'folder', path: fileURLToPath(url) })),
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
