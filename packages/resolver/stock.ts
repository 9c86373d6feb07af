import { openArchive } from '@nx-bnd/archive';
import { at, DiagnosticError, fail, nearest, warning, type Particulars, type Report } from '@nx-bnd/diagnostics';
import { isFile } from '@nx-bnd/files';
import { resolvePath, type PlacedClause, type Settings } from '@nx-bnd/instructions';
import {
  cleanUpVersion,
  compareVersions,
  describeBundle,
  parseRange,
  rangeIncludes,
  ZERO_VERSION,
  type Resource,
} from '@nx-bnd/osgi';
import type { Repositories, Repository } from '@nx-bnd/repository';
import { uniqueBy } from './collections';
import { label } from './matching';

/** A bundle that a run can use. */
export interface Stocked {
  readonly resource: Resource;
  /** Downloads it if need be. */
  file(): Promise<string>;
  /** Set where an index describes a JAR that lies on this machine. */
  readonly localFile?: string;
  /** Set where a listing has seen `Multi-Release: true`. */
  readonly isMultiRelease?: boolean;
  readonly isOfWorkspace?: boolean;
  /** `group:artifact[:extension[:classifier]]:version`, if it comes from Maven. */
  readonly coordinate?: string;
}

interface Jar {
  readonly path: string;
  readonly coordinate?: string;
}

/** Where a run's bundles come from. */
export interface Supplies {
  readonly repositories: Repositories;
  /** The JARs that the workspace's projects make. */
  readonly built: readonly string[];
  /** The JARs that they compile against. */
  readonly libraries: readonly Jar[];
}

/** bnd's name for the workspace in `-runrepos`. */
const WORKSPACE = 'Workspace';

function describeJar(path: string): Resource | undefined {
  const { manifest } = openArchive(path);
  return manifest && at({ file: path }, () => describeBundle(manifest));
}

/** A JAR that cannot be read is left out with a warning: the run may well not need it. */
function bundlesAmong(jars: readonly Jar[], report: Report): Stocked[] {
  return jars.flatMap(({ path, coordinate }) => {
    if (!isFile(path)) return [];
    try {
      const resource = describeJar(path);
      return resource ? [{ resource, coordinate, localFile: path, file: async () => path }] : [];
    } catch (thrown) {
      if (!(thrown instanceof DiagnosticError)) throw thrown;
      report({ ...thrown.diagnostic, severity: 'warning' });
      return [];
    }
  });
}

/** Any JAR may stand on `-runpath`, bundle or not. */
function anyJar(name: string, path: string): Stocked {
  const resource = describeJar(path) ?? {
    symbolicName: name,
    version: ZERO_VERSION,
    capabilities: [],
    requirements: [],
  };
  return { resource, file: async () => path };
}

function chosenRepositories(settings: Settings, all: readonly Repository[], report: Report): Repository[] {
  const wanted = settings.merged('-runrepos');
  if (wanted.length === 0) return all.filter(({ tags }) => tags?.includes('resolve') ?? true);
  const names = [WORKSPACE, ...all.map(({ name }) => name)];
  for (const { name, place } of wanted.filter((it) => !names.includes(it.name)))
    report(
      warning('run-repository', `-runrepos names ${name}, but no repository is called that`, {
        file: place?.file,
        line: place?.line,
        help: nearest(name, names) ? `did you mean ${nearest(name, names)}?` : `there are ${names.join(', ')}`,
      }),
    );
  return wanted.flatMap(({ name }) => all.filter((repository) => repository.name === name));
}

/** All the bundles that a run can choose from. */
export class Stock {
  private constructor(
    /** Each name and version once, from the first place that has it. */
    readonly bundles: readonly Stocked[],
    private readonly supplies: Supplies,
    private readonly base: string,
  ) {}

  get repositories(): Repositories {
    return this.supplies.repositories;
  }

  static async open(settings: Settings, supplies: Supplies, report: Report): Promise<Stock> {
    const only = settings.merged('-runrepos').map(({ name }) => name);
    const hasWorkspace = only.length === 0 || only.includes(WORKSPACE);
    const repositories = chosenRepositories(settings, supplies.repositories.all, report);
    const coordinates = settings.merged('-runlibraries').map(({ name, place }) => ({ coordinate: name, place }));
    const [listed, fetched] = await Promise.all([
      Promise.all(repositories.map((repository) => repository.bundles())),
      coordinates.length === 0 ? [] : supplies.repositories.classpath(coordinates),
    ]);
    const built = hasWorkspace ? supplies.built.map((path) => ({ path })) : [];
    const bundles = [
      ...bundlesAmong(built, report).map((bundle) => ({ ...bundle, isOfWorkspace: true })),
      ...bundlesAmong(
        fetched.map(({ file, coordinate }) => ({ path: file, coordinate })),
        report,
      ),
      ...listed.flat(),
      ...bundlesAmong(hasWorkspace ? supplies.libraries : [], report),
    ];
    return new Stock(
      uniqueBy(bundles, ({ resource }) => label(resource)),
      supplies,
      settings.base,
    );
  }

  /** The highest version that a clause of `-runfw`, `-runpath`, `-distro` or `-runbundles` allows. */
  async find({ name, params, place }: PlacedClause): Promise<Stocked | undefined> {
    const version = params.get('version') ?? 'latest';
    if (version === 'file') return at(place, () => anyJar(name, resolvePath(this.base, name)));
    const isOwn = version === 'snapshot' || version === 'project';
    const range =
      parseRange(isOwn || version === 'latest' ? '0' : cleanUpVersion(version)) ??
      fail('version-syntax', `"${version}" is not a version range`, { ...place, help: 'write it like [1.2,2)' });
    const fitting = this.bundles.filter(
      ({ resource, isOfWorkspace }) =>
        resource.symbolicName === name && rangeIncludes(range, resource.version) && (isOfWorkspace || !isOwn),
    );
    const [best] = fitting.sort((left, right) => compareVersions(right.resource.version, left.resource.version));
    if (best !== undefined || isOwn) return best;
    const artifact = await this.supplies.repositories.select({ name, range, strategy: 'highest' });
    return artifact && { ...anyJar(name, await artifact.file()), coordinate: artifact.coordinate };
  }

  /** As `find`, but finding none is an error. */
  async require(clause: PlacedClause, instruction: string): Promise<Stocked> {
    const found = await this.find(clause);
    if (found) return found;
    const { message, particulars } = this.absence(clause, instruction);
    return fail('run-bundle-missing', message, particulars);
  }

  absence({ name, params, place }: PlacedClause, instruction: string): { message: string; particulars: Particulars } {
    const resources = this.bundles.map(({ resource }) => resource);
    const others = resources.filter(({ symbolicName }) => symbolicName === name).map(label);
    const similar =
      others.length === 0 &&
      nearest(
        name,
        resources.map(({ symbolicName }) => symbolicName),
        2,
      );
    return {
      message: `${instruction} names ${[name, params.get('version')].join(' ').trim()}, which no repository has`,
      particulars: {
        file: place?.file,
        line: place?.line,
        details: others.length > 0 ? [`found ${others.slice(-8).join(', ')}`] : [],
        help: similar
          ? `did you mean ${similar}?`
          : `add it to a repository or to -runlibraries, or correct ${instruction}`,
      },
    };
  }
}
