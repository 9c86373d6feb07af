import { at, warning } from '@nx-bnd/diagnostics';
import { once, remembered } from '@nx-bnd/files';
import { parseLooseVersion, ZERO_VERSION, type Version } from '@nx-bnd/osgi';
import type { Connection } from '../connection';
import { placed } from '../failures';
import type { Artifact, MavenDependency, MavenFile, ModuleDependency, ModuleRequest } from '../types';
import { systemProperties } from './activation';
import { formatCoordinate, nameOf, parseCoordinate, type Coordinate } from './coordinate';
import { Poms } from './effective-pom';
import { mediate, type Mediated } from './mediation';
import { modulePath } from './module-path';
import type { Dependency } from './pom';
import { MavenSource, type SourceOptions } from './source';

/** The OSGi version that stands for a Maven one in ranges. What does not fit becomes the qualifier. */
export function toOsgiVersion(version: string): Version {
  const separated = version.replace(/^(\d+(?:\.\d+){0,2})(?=[a-z])/i, '$1-');
  return parseLooseVersion(separated) ?? { ...ZERO_VERSION, qualifier: version.replace(/[^\w-]/g, '') };
}

function toDependency({ coordinate, exclusions = [], place }: MavenDependency): Dependency {
  const patterns = exclusions.map((pattern) => (pattern.includes(':') ? pattern : `${pattern}:*`));
  return {
    coordinate: at(place, () => parseCoordinate(coordinate)),
    scope: 'compile',
    optional: false,
    exclusions: patterns,
    place,
  };
}

/** Artifacts and class paths by their coordinates. */
export class Maven {
  readonly source: MavenSource;
  private readonly dependencies = new Map<MavenDependency, Dependency>();
  private readonly poms = once(() => {
    const { env, home, maven } = this.connection.settings();
    return new Poms(this.source, systemProperties(env, home, maven.properties));
  });

  constructor(
    private readonly connection: Connection,
    options: SourceOptions,
  ) {
    this.source = new MavenSource(connection, options);
  }

  artifact(repository: string, coordinate: Coordinate): Artifact {
    return {
      repository,
      name: nameOf(coordinate),
      version: toOsgiVersion(coordinate.version),
      coordinate: formatCoordinate(coordinate),
      file: async () => (await this.source.file(coordinate))?.path ?? this.source.notFound([{ coordinate }]),
    };
  }

  async fetch(dependencies: readonly MavenDependency[]): Promise<MavenFile[]> {
    return this.files(dependencies.map((it) => this.parsed(it)));
  }

  async classpath(dependencies: readonly MavenDependency[]): Promise<MavenFile[]> {
    const roots = dependencies.map((it) => this.parsed(it));
    return this.source.mvn.expecting(roots, async () => {
      const mediated = await mediate(roots, this.source, this.poms());
      const files = await this.files(mediated.filter(({ coordinate }) => coordinate.extension === 'jar'));
      for (const { coordinate, place, path } of mediated.filter((it) => it.lacksPom)) {
        if (coordinate.extension === 'pom') this.source.notFound([{ coordinate, place, path: path() }]);
        const message = `${formatCoordinate(coordinate)} has no POM, so its dependencies are unknown`;
        this.connection.report(
          warning('pom-missing', message, { ...place, help: 'name them yourself, if it has any' }),
        );
      }
      return files;
    });
  }

  modulePath(request: ModuleRequest): Promise<ModuleDependency[]> {
    return modulePath(request, this.source, this.poms());
  }

  /** Projects pass their dependencies on, so the same objects come many times. */
  private parsed(dependency: MavenDependency): Dependency {
    return remembered(this.dependencies, dependency, () => toDependency(dependency));
  }

  /** Waits for all, so that one missing file wastes no other download, and all that are missing are named at once. */
  private async files(wanted: readonly (Dependency | Mediated)[]): Promise<MavenFile[]> {
    const known = wanted.map(({ coordinate, scope }) => {
      const file = this.source.knownFile(coordinate);
      return file && { coordinate: formatCoordinate(coordinate), scope, file: file.path };
    });
    const open = wanted.filter((_, index) => known[index] === undefined);
    const outcomes = await Promise.allSettled(
      open.map(({ coordinate: written, scope, place }) =>
        placed(place, async (): Promise<MavenFile | undefined> => {
          const coordinate = await this.source.settle(written);
          const file = coordinate && (await this.source.file(coordinate));
          return file && { coordinate: formatCoordinate(coordinate), scope, file: file.path };
        }),
      ),
    );
    const files = outcomes.map((outcome) => {
      if (outcome.status === 'rejected') throw outcome.reason;
      return outcome.value;
    });
    const missing = open.filter((_, index) => files[index] === undefined);
    if (missing.length > 0) this.source.notFound(missing.map((it) => ({ ...it, path: 'path' in it ? it.path() : [] })));
    return known.map((file) => file ?? files.shift()!);
  }
}
