import { readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { at, fail, type Place } from '@nx-bnd/diagnostics';
import { isFile, isFolder, remembered } from '@nx-bnd/files';
import { SharedWork } from '../basis';
import type { SystemProperties } from './activation';
import { checked, formatCoordinate, pomOf, type Coordinate } from './coordinate';
import { interpolated, interpolator } from './interpolation';
import { firstWins, lastWins, managementKey, readPom, type Declaration, type Dependency, type Pom } from './pom';
import type { MavenSource } from './source';

/** A POM after inheritance, interpolation, imports and management. Its coordinates are not yet checked. */
export interface EffectivePom {
  readonly packaging: string;
  readonly dependencies: readonly Dependency[];
  readonly managed: readonly Declaration[];
  readonly relocation?: Partial<Coordinate>;
}

/** The "Default Artifact Handlers" whose file is not named after their type, and that of the bundle plugin. */
const TYPES = new Map<string, readonly [extension: string, classifier: string]>([
  ['bundle', ['jar', '']],
  ['eclipse-plugin', ['jar', '']],
  ['ejb', ['jar', '']],
  ['ejb-client', ['jar', 'client']],
  ['java-source', ['jar', 'sources']],
  ['javadoc', ['jar', 'javadoc']],
  ['maven-plugin', ['jar', '']],
  ['test-jar', ['jar', 'tests']],
]);

const MAX_ANCESTRY = 100;

export function toDependency(declared: Declaration, managed?: Declaration): Dependency {
  const [extension, classifier] = TYPES.get(declared.type) ?? [declared.type || 'jar', ''];
  return {
    coordinate: {
      group: declared.groupId,
      artifact: declared.artifactId,
      extension,
      classifier: declared.classifier || classifier,
      version: declared.version || (managed?.version ?? ''),
    },
    scope: declared.scope || managed?.scope || 'compile',
    optional: declared.optional === 'true',
    exclusions: declared.exclusions.length > 0 ? declared.exclusions : (managed?.exclusions ?? []),
    place: declared.place,
  };
}

function inherit(child: Pom, parent: Pom): Pom {
  const inherited = ['groupId', 'version'].map((key) => [key, child.values.get(`parent.${key}`) ?? ''] as const);
  const prerequisites = [...parent.values].filter(([key]) => key.startsWith('prerequisites.'));
  return {
    values: new Map([...inherited, ...prerequisites, ...child.values]),
    properties: new Map([...parent.properties, ...child.properties]),
    dependencies: firstWins([...child.dependencies, ...parent.dependencies]),
    managed: firstWins([...child.managed, ...parent.managed]),
  };
}

/** Builds effective POMs. `trail` names the POMs that led to one, to show a cycle or a missing link. */
export class Poms {
  private readonly read = new Map<string, SharedWork<Pom | undefined>>();
  private readonly built = new Map<string, SharedWork<EffectivePom | undefined>>();
  /** Someone else's POM must not be able to put the environment into an address or a message. */
  private readonly publicSystem: SystemProperties = (name) => (name.startsWith('env.') ? undefined : this.system(name));

  constructor(
    private readonly source: MavenSource,
    private readonly system: SystemProperties,
    private readonly watch: (path: string) => void = () => undefined,
  ) {}

  /** Undefined where the artifact has no POM. */
  async of(coordinate: Coordinate, trail: readonly string[] = []): Promise<EffectivePom | undefined> {
    const key = formatCoordinate(pomOf(coordinate));
    // Only finished work is shared: two BOMs that import each other would otherwise wait for ever.
    const build =
      this.built.get(key) ??
      new SharedWork(async () => {
        const pom = await this.published(coordinate);
        if (pom === undefined) return undefined;
        const longer = extended(trail, key);
        return this.complete(await this.withAncestors(pom, longer), this.publicSystem, longer);
      });
    const effective = await build.result();
    this.built.set(key, build);
    return effective;
  }

  /** What `of` has already given. */
  known(coordinate: Coordinate): EffectivePom | undefined {
    return this.built.get(formatCoordinate(pomOf(coordinate)))?.resultIfFinished()?.value;
  }

  /** A POM that is no artifact. `isOwn` tells that it lies in the workspace, and is not a downloaded copy. */
  async ofFile(file: string, isOwn: boolean): Promise<EffectivePom> {
    const pom = isOwn ? this.ownPom(file) : readPom(readFileSync(file), file, this.publicSystem);
    const whole = await this.withAncestors(pom, [file], isOwn ? file : undefined);
    return this.complete(whole, isOwn ? this.system : this.publicSystem, [file]);
  }

  private ownPom(file: string): Pom {
    return readPom(readFileSync(file), file, this.system, dirname(file));
  }

  private published(coordinate: Coordinate): Promise<Pom | undefined> {
    const read = async (): Promise<Pom | undefined> => {
      const file = await this.source.optionalFile(pomOf(coordinate));
      return file && readPom(readFileSync(file.path), file.path, this.system);
    };
    return remembered(this.read, formatCoordinate(pomOf(coordinate)), () => new SharedWork(read)).result();
  }

  private async withAncestors(pom: Pom, trail: readonly string[], ownFile?: string): Promise<Pom> {
    const interpolate = interpolator(pom, this.publicSystem, trail[trail.length - 1]);
    const [group, artifact, version] = ['groupId', 'artifactId', 'version'].map((key) =>
      pom.values.get(`parent.${key}`),
    );
    if (artifact === undefined) return pom;
    const beside = ownFile && this.parentBeside(pom, ownFile);
    if (beside) return inherit(pom, await this.withAncestors(beside.pom, extended(trail, beside.file), beside.file));
    const written = {
      group: group ?? '',
      artifact,
      version: interpolate(version ?? ''),
      extension: 'pom',
      classifier: '',
    };
    const coordinate = await this.settled(written, trail, { file: ownFile });
    const parent = (await this.published(coordinate)) ?? this.source.notFound([{ coordinate, path: trail }]);
    const child = { ...pom, values: new Map([...pom.values, ['parent.version', coordinate.version]]) };
    return inherit(child, await this.withAncestors(parent, extended(trail, formatCoordinate(coordinate))));
  }

  private parentBeside({ values }: Pom, ownFile: string): { pom: Pom; file: string } | undefined {
    const relative = values.get('parent.relativePath') ?? '..';
    const path = resolve(dirname(ownFile), relative.replaceAll('\\', '/'));
    const file = isFolder(path) ? join(path, 'pom.xml') : path;
    this.watch(file);
    const pom = relative !== '' && isFile(file) ? this.ownPom(file) : undefined;
    const agrees = (key: string): boolean =>
      (pom?.values.get(key) ?? pom?.values.get(`parent.${key}`)) === values.get(`parent.${key}`);
    return pom && ['groupId', 'artifactId', 'version'].every(agrees) ? { pom, file } : undefined;
  }

  private async settled(written: Coordinate, trail: readonly string[], place?: Place): Promise<Coordinate> {
    const coordinate = at(place, () => checked(written));
    return (await this.source.settle(coordinate)) ?? this.source.notFound([{ coordinate, path: trail, place }]);
  }

  private async complete(pom: Pom, system: SystemProperties, trail: readonly string[]): Promise<EffectivePom> {
    const interpolate = interpolator(pom, system, trail[trail.length - 1]);
    const isImport = ({ scope, type }: Declaration): boolean => scope === 'import' && type === 'pom';
    const own = firstWins(pom.managed.map((it) => interpolated(it, interpolate)));
    const imports = own.filter(isImport).map(async (it) => {
      const coordinate = await this.settled(toDependency(it).coordinate, trail, it.place);
      const bom = await this.of(coordinate, trail);
      return bom?.managed ?? this.source.notFound([{ coordinate, path: trail, place: it.place }]);
    });
    const managed = firstWins([...own.filter((it) => !isImport(it)), ...(await Promise.all(imports)).flat()]);
    const byKey = new Map(managed.map((it) => [managementKey(it), it]));
    const declared = lastWins(pom.dependencies.map((it) => interpolated(it, interpolate)));
    const moved = Object.entries({ group: 'groupId', artifact: 'artifactId', version: 'version' })
      .map(([part, key]) => [part, interpolate(pom.values.get(`distributionManagement.relocation.${key}`) ?? '')])
      .filter(([, value]) => value !== '');
    return {
      packaging: interpolate(pom.values.get('packaging') ?? 'jar'),
      dependencies: declared.map((it) => toDependency(it, byKey.get(managementKey(it)))),
      managed,
      relocation: moved.length > 0 ? (Object.fromEntries(moved) as Partial<Coordinate>) : undefined,
    };
  }
}

export function extended(trail: readonly string[], next: string): string[] {
  if (trail.includes(next) || trail.length >= MAX_ANCESTRY)
    fail('pom-invalid', `the parents, imports or relocations of ${trail[0]} do not end`, {
      details: [[...trail, next].join(' → ')],
      help: 'correct the POM, or use another version',
    });
  return [...trail, next];
}
