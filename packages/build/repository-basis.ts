import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { diagnose, hasErrors } from '@nx-bnd/diagnostics';
import { remembered } from '@nx-bnd/files';
import { evaluate } from '@nx-bnd/instructions';
import {
  connectionOf,
  dryScope,
  exclusionsOf,
  leniently,
  repositorySetup,
  type PathRequest,
  type Project,
  type Step,
  type WorkspaceOptions,
} from '@nx-bnd/project';
import {
  LOCK_FILE_NAME,
  openProbe,
  type Basis,
  type MavenDependency,
  type Probe,
  type ProbedRepositories,
} from '@nx-bnd/repository';
import { firstMentions, restricted } from './classpath/resolve';
import { moduleRequest } from './maven/module-path';
import { stepsUpTo } from './steps/table';

const isForRepository = ({ offer }: PathRequest): boolean => offer === undefined || offer.version !== undefined;

/** The Maven artifacts that other projects bring along, in the order of `resolveClasspath`: it decides the mediation. */
function broughtAlong(direct: readonly PathRequest[]): PathRequest[] {
  const found = [...direct];
  const visited = new Set<Project>();
  for (const { offer, entry } of found) {
    const project = offer?.project;
    if (project === undefined || !project.conventions.passesOnClasspath || visited.has(project)) continue;
    if (hasErrors(project.diagnostics) || entry.params.get('transitive') === 'false') continue;
    visited.add(project);
    for (const request of project.requests.compile) if (request.isOnClasspath) found.push(request);
  }
  return found.slice(direct.length).filter(({ entry }) => entry.name.includes(':'));
}

function classpathUrls({ bundles }: Project): string[] {
  const names: string[] = [];
  for (const { instructions } of bundles)
    leniently(() => {
      const settings = evaluate(instructions, { scope: dryScope() }, () => undefined);
      names.push(...settings.clauses('-classpath').map(({ name }) => name));
    });
  return names.filter((name) => /^https?:/i.test(name));
}

/** Asks what `findAll` asks, and gives what is left to fetch from Maven. */
async function selected({ entry, wanted }: PathRequest, repositories: ProbedRepositories): Promise<MavenDependency[]> {
  if (wanted.kind === 'pattern') await repositories.listings();
  if (wanted.kind !== 'release') return [];
  const coordinate = (await repositories.select(restricted(wanted.selection, entry, repositories)))?.coordinate;
  return coordinate && entry.name.includes(':') ? [{ coordinate, exclusions: exclusionsOf(entry) }] : [];
}

async function dependenciesFor(
  requests: readonly PathRequest[],
  repositories: ProbedRepositories,
): Promise<MavenDependency[]> {
  const found: MavenDependency[] = [];
  for (const request of requests.filter(isForRepository))
    if (request.wanted.kind === 'maven') found.push(request.wanted.dependency);
    else found.push(...(await selected(request, repositories)));
  return found;
}

/**
 * Says what the repositories' answers to a step rest on, beyond the step's own inputs. Unless `options` are offline,
 * it fetches the POMs that this machine lacks: a range or a snapshot may lie in any of them.
 */
export class RepositoryBasis {
  private readonly probes = new Map<string, Probe>();
  private readonly classpaths = new Map<string, Promise<Basis[]>>();
  private turn: Promise<unknown> = Promise.resolve();

  /** With `writtenOnly`, it looks at just the entries that a project names, and not at what those bring along. */
  constructor(
    private readonly root: string,
    private readonly writtenOnly = false,
  ) {}

  async of(project: Project, step: Step, options: WorkspaceOptions): Promise<Basis[]> {
    // Such a project's tasks only report its errors.
    if (hasErrors(project.diagnostics)) return [];
    const steps = stepsUpTo(step);
    const requests = steps.flatMap((it) => project.requests[it]);
    const isMediated = ({ isOnClasspath }: PathRequest): boolean =>
      isOnClasspath && project.conventions.bringsDependencies && !this.writtenOnly;
    const mediated = requests.filter(isMediated);
    const alone = requests.filter((it) => !isMediated(it) && isForRepository(it));
    const urls = steps.includes('bundle') ? classpathUrls(project) : [];
    if (alone.length + mediated.length + urls.length === 0) return [];

    const probe = (ask: Parameters<Probe>[0]): Promise<Basis[]> => this.probeFor(project, options)(ask);
    const ofAlone = async (): Promise<Basis[]> =>
      alone.length + urls.length === 0
        ? []
        : probe(async (repositories) => {
            await Promise.all(urls.map((url) => repositories.download(url)));
            await repositories.fetch(await dependenciesFor(alone, repositories));
          });
    const ofMediated = async (): Promise<Basis[]> => {
      // Projects take turns, so that each finds the POMs of those before it read. One that waits for a server holds none up.
      await (this.turn = this.turn.then(() => setImmediate()));
      if (project.module) return probe((repositories) => repositories.modulePath(moduleRequest(project)));
      return probe((repositories) =>
        repositories.classpath(async () =>
          firstMentions(await dependenciesFor([...mediated, ...broughtAlong(mediated)], repositories)),
        ),
      );
    };
    // A later step only adds entries, so the same number means the same class path.
    const key = JSON.stringify([project.folder, mediated.length, options]);
    const found = await Promise.all([
      ofAlone(),
      mediated.length === 0 ? [] : remembered(this.classpaths, key, ofMediated),
    ]);
    // The lock file is an input of the step only where a path entry needs a repository.
    return [...found.flat(), ...(urls.length > 0 ? [{ kind: 'file', path: this.lockFile } as const] : [])];
  }

  private get lockFile(): string {
    return join(this.root, LOCK_FILE_NAME);
  }

  private probeFor({ settings: { instructions } }: Project, options: WorkspaceOptions): Probe {
    try {
      const { key, declared } = repositorySetup(this.root, options, instructions);
      return remembered(this.probes, JSON.stringify([key, options]), () =>
        openProbe({
          ...declared,
          ...connectionOf(this.root, options, instructions, () => undefined),
          lock: { file: this.lockFile, mode: options.frozen ? 'frozen' : 'use' },
        }),
      );
    } catch (thrown) {
      // One project's broken `-plugin` line must not stop Nx. Its own tasks report it.
      return async () => [{ kind: 'unknown', what: diagnose(thrown).message }];
    }
  }
}
