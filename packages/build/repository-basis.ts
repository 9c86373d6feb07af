import { join } from 'node:path';
import { hasErrors } from '@nx-bnd/diagnostics';
import { remembered } from '@nx-bnd/files';
import { evaluate } from '@nx-bnd/instructions';
import { formatClauses } from '@nx-bnd/osgi';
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
import { stepsUpTo } from './steps/table';

/** What one step asks of the repositories. */
interface Questions {
  /** Each of these comes without what it depends on. */
  readonly alone: readonly PathRequest[];
  /** Maven mediates among these and their dependencies. */
  readonly mediated: readonly PathRequest[];
  readonly urls: readonly string[];
}

const isForRepository = ({ offer }: PathRequest): boolean => offer === undefined || offer.version !== undefined;

/** Without the requests that only repeat another. */
function distinct(requests: readonly PathRequest[]): PathRequest[] {
  const seen = new Set<string>();
  return requests.filter((it) => isForRepository(it) && !seen.has(textOf(it)) && seen.add(textOf(it)));
}

const texts = new WeakMap<PathRequest, string>();

function textOf(request: PathRequest): string {
  if (!texts.has(request)) texts.set(request, `${request.wanted.kind} ${formatClauses([request.entry])}`);
  return texts.get(request)!;
}

/** The Maven artifacts that other projects bring along, in the order of `resolveClasspath`: it decides the mediation. */
function broughtAlong(direct: readonly PathRequest[]): PathRequest[] {
  const found = [...direct];
  const visited = new Set<Project>();
  for (const { offer, entry } of found) {
    const project = offer?.project;
    if (project === undefined || !project.conventions.passesOnClasspath || visited.has(project)) continue;
    if (hasErrors(project.diagnostics) || entry.params.get('transitive') === 'false') continue;
    visited.add(project);
    found.push(...project.requests.compile.filter(({ isOnClasspath }) => isOnClasspath));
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

function questionsOf(project: Project, step: Step): Questions {
  const steps = stepsUpTo(step);
  const own = steps.flatMap((it) => project.requests[it]);
  const mediated = project.conventions.bringsDependencies ? own.filter(({ isOnClasspath }) => isOnClasspath) : [];
  return {
    alone: distinct(own.filter((it) => !mediated.includes(it))),
    mediated: distinct([...mediated, ...broughtAlong(mediated)]),
    urls: steps.includes('bundle') ? classpathUrls(project) : [],
  };
}

/** Asks what `findAll` asks, and gives what is left to fetch from Maven. */
async function dependencyFor(
  { entry, wanted }: PathRequest,
  repositories: ProbedRepositories,
): Promise<MavenDependency[]> {
  if (wanted.kind === 'maven') return [wanted.dependency];
  if (wanted.kind === 'pattern') await repositories.listings();
  if (wanted.kind !== 'release') return [];
  const coordinate = (await repositories.select(restricted(wanted.selection, entry, repositories)))?.coordinate;
  return coordinate && entry.name.includes(':') ? [{ coordinate, exclusions: exclusionsOf(entry) }] : [];
}

async function ask({ alone, mediated, urls }: Questions, repositories: ProbedRepositories): Promise<void> {
  const dependencies = async (requests: readonly PathRequest[]): Promise<MavenDependency[]> =>
    (await Promise.all(requests.map((it) => dependencyFor(it, repositories)))).flat();
  await Promise.all(urls.map((url) => repositories.download(url)));
  await repositories.fetch(await dependencies(alone));
  await repositories.classpath(firstMentions(await dependencies(mediated)));
}

/**
 * Says what the repositories' answers to a step rest on, beyond the step's own inputs. Unless `options` are offline,
 * it fetches the POMs that this machine lacks: a range or a snapshot may lie in any of them.
 */
export class RepositoryBasis {
  private readonly probes = new Map<string, { probe: Probe; answers: Map<string, Promise<Basis[]>> }>();

  constructor(private readonly root: string) {}

  async of(project: Project, step: Step, options: WorkspaceOptions): Promise<Basis[]> {
    // Such a project's tasks only report its errors.
    if (hasErrors(project.diagnostics)) return [];
    const questions = questionsOf(project, step);
    const { alone, mediated, urls } = questions;
    if (alone.length + mediated.length + urls.length === 0) return [];
    const { root } = this;
    const { instructions } = project.settings;
    const lockFile = join(root, LOCK_FILE_NAME);
    const { key, declared } = repositorySetup(root, options, instructions);
    const { probe, answers } = remembered(this.probes, JSON.stringify([key, options]), () => ({
      probe: openProbe({
        ...declared,
        ...connectionOf(root, options, instructions, () => undefined),
        lock: { file: lockFile, mode: options.frozen ? 'frozen' : 'use' },
      }),
      answers: new Map(),
    }));
    const text = [alone.map(textOf), mediated.map(textOf), urls].map((it) => it.join('\n')).join('\0');
    const basis = await remembered(answers, text, () => probe((repositories) => ask(questions, repositories)));
    // The lock file is an input of the step only where a path entry needs a repository.
    return urls.length > 0 ? [...basis, { kind: 'file', path: lockFile }] : basis;
  }
}
