import { dirname, join, resolve } from 'node:path';
import { diagnose, DiagnosticError, fail } from '@nx-bnd/diagnostics';
import { isFile, isFolder, remembered } from '@nx-bnd/files';
import type { MavenModule, PomElement } from '@nx-bnd/project';
import { parseMavenRange, rangeAdmits, toDependency, type Declaration } from '@nx-bnd/repository';
import { changed, element, find, itemsAt, placeOf, readPomFile, textAt, without } from './element';
import { expand, interpolated, lookupIn, type Lookup } from './interpolate';
import { dependencyKey, inherit, merge, pluginKey } from './merge';
import { activeProfiles, withProfiles, type Circumstances } from './profiles';

/** A POM or one of its parents, merged with all above it but not yet interpolated. */
export interface Level {
  readonly file: string;
  /** The coordinate by which it came from a repository. */
  readonly fetchedAs?: string;
  readonly merged: PomElement;
  /** Equal for levels with the same content. */
  readonly key: string;
}

export interface EffectivePom {
  readonly pom: PomElement;
  /** Its own level first. */
  readonly lineage: readonly Level[];
  readonly lookup: Lookup;
  /** With those of its BOMs, by `dependencyKey`. */
  readonly managed: ReadonlyMap<string, Declaration>;
  readonly dependencies: MavenModule['dependencies'];
  /** The coordinates of the parents and BOMs that came from a repository. */
  readonly fetched: readonly string[];
}

/** Where the POMs come from that no relative path leads to. */
export interface PomSource {
  /** A POM of the workspace, by `group:artifact`. */
  local(name: string): readonly string[];
  fetch(coordinate: string, declaring: readonly PomElement[]): Promise<{ file: string; coordinate: string }>;
}

const resourcesIn = (list: string, item: string, folder: string): PomElement =>
  element(list, [element(item, [element('directory', folder)])]);

const SUPER_POM = element('project', [
  element('packaging', 'jar'),
  element('build', [
    element('directory', 'target'),
    element('outputDirectory', '${project.build.directory}/classes'),
    element('testOutputDirectory', '${project.build.directory}/test-classes'),
    element('finalName', '${project.artifactId}-${project.version}'),
    element('sourceDirectory', 'src/main/java'),
    element('testSourceDirectory', 'src/test/java'),
    resourcesIn('resources', 'resource', 'src/main/resources'),
    resourcesIn('testResources', 'testResource', 'src/test/resources'),
  ]),
]);

/** A module that makes a JAR runs these, whether or not the POM lists them. */
const ALWAYS_RUN = ['resources', 'compiler', 'surefire', 'jar', 'deploy'].map((name) =>
  element('plugin', [element('artifactId', `maven-${name}-plugin`)]),
);

function withManagedPlugins(pom: PomElement): PomElement {
  const managed = new Map(itemsAt(pom, 'build/pluginManagement/plugins').map((it) => [pluginKey(it), it]));
  return changed(pom, 'build', (build) =>
    changed(without(build, ['pluginManagement']), 'plugins', (own) => {
      const isBundle = textAt(pom, 'packaging') === 'bundle';
      const bound = ALWAYS_RUN.filter((it) => !isBundle || textAt(it, 'artifactId') !== 'maven-jar-plugin');
      const { children } = merge(element('plugins', bound), own);
      const completed = children.map((it) =>
        managed.has(pluginKey(it)) ? merge(managed.get(pluginKey(it))!, it) : it,
      );
      return { ...own, children: completed };
    }),
  );
}

export function declarationOf(dependency: PomElement, hasPlace = true): Declaration {
  const text = (name: string, parent = dependency): string => textAt(parent, name) ?? '';
  return {
    groupId: text('groupId'),
    artifactId: text('artifactId'),
    version: text('version'),
    type: text('type'),
    classifier: text('classifier'),
    scope: text('scope'),
    optional: text('optional'),
    exclusions: itemsAt(dependency, 'exclusions').map((it) => `${text('groupId', it)}:${text('artifactId', it)}`),
    place: hasPlace ? placeOf(dependency) : undefined,
  };
}

/** A part of the coordinate as the file itself has it. */
export function statedIn(pom: PomElement, part: 'groupId' | 'artifactId' | 'version'): string | undefined {
  return textAt(pom, part) ?? (part === 'artifactId' ? undefined : textAt(pom, `parent/${part}`));
}

export function admits(wanted: string, version: string): boolean {
  return wanted === version || (/^[[(]/.test(wanted) && rangeAdmits(parseMavenRange(wanted) ?? [], version));
}

const MAX_ANCESTRY = 100;

/** Builds effective POMs. What siblings share is read and merged once. */
export class ModelBuilder {
  private readonly files = new Map<string, PomElement>();
  private readonly merged = new Map<string, PomElement>();
  private readonly boms = new Map<string, EffectivePom>();

  constructor(private readonly source: PomSource) {}

  read(file: string): PomElement {
    return remembered(this.files, file, () => readPomFile(file));
  }

  async build(file: string, around: Circumstances, importers: readonly string[] = []): Promise<EffectivePom> {
    const isOwn = around.folder !== undefined;
    const lineage = await this.lineageOf({ file, fetchedAs: isOwn ? undefined : file }, around, []);
    const whole = merge(SUPER_POM, lineage[0].merged);
    const lookup = lookupIn(whole, around, lineage[1]?.fetchedAs ? undefined : lineage[1]?.file);
    const pom = interpolated(isOwn ? withManagedPlugins(whole) : without(whole, ['build']), lookup);
    const fetched = lineage.slice(1).flatMap(({ fetchedAs }) => fetchedAs ?? []);
    const managed = new Map<string, Declaration>();
    const imports: PomElement[] = [];
    for (const it of itemsAt(pom, 'dependencyManagement/dependencies'))
      if (textAt(it, 'scope') === 'import' && textAt(it, 'type') === 'pom') imports.push(it);
      else if (!managed.has(dependencyKey(it))) managed.set(dependencyKey(it), declarationOf(it, false));
    for (const reference of imports) {
      const bom = await this.imported(reference, pom, around, [...importers, file]);
      fetched.push(...bom.fetched);
      for (const [key, it] of bom.managed) if (!managed.has(key)) managed.set(key, it);
    }
    const declared = new Map(itemsAt(pom, 'dependencies').map((it) => [dependencyKey(it), it]));
    const dependencies = [...declared].map(([key, it]) => ({
      ...toDependency(declarationOf(it, isOwn), managed.get(key)),
      systemPath: textAt(it, 'systemPath'),
    }));
    return { pom, lineage, lookup, managed, dependencies, fetched };
  }

  private async imported(
    reference: PomElement,
    importer: PomElement,
    around: Circumstances,
    importers: readonly string[],
  ): Promise<EffectivePom> {
    const [group, artifact, version] = ['groupId', 'artifactId', 'version'].map((it) => textAt(reference, it) ?? '');
    const refuseRing = (file: string): void => {
      if (importers.includes(file) || importers.length > MAX_ANCESTRY)
        fail('pom-cycle', `the BOM ${group}:${artifact} imports itself`, {
          ...placeOf(reference),
          details: [[...importers, file].join(' → ')],
          help: 'remove one of these imports',
        });
    };
    for (const file of this.source.local(`${group}:${artifact}`)) {
      const stated = statedIn(this.read(file), 'version') ?? '';
      if (stated !== version && !stated.includes('${')) continue;
      refuseRing(file);
      const bom = await this.build(file, { ...around, folder: dirname(file) }, importers);
      if (textAt(bom.pom, 'version') === version) return bom;
    }
    const key = `${group}:${artifact}:pom:${version}`;
    if (!this.boms.has(key)) {
      const { file, coordinate } = await this.fetch(key, reference, [importer], 'BOM');
      refuseRing(file);
      const bom = await this.build(file, published(around), importers);
      this.boms.set(key, { ...bom, fetched: [coordinate, ...bom.fetched] });
    }
    return this.boms.get(key)!;
  }

  private async lineageOf(
    { file, fetchedAs }: Pick<Level, 'file' | 'fetchedAs'>,
    around: Circumstances,
    below: readonly string[],
  ): Promise<Level[]> {
    if (fetchedAs === undefined) around.track({ kind: 'file', path: file });
    const written = this.read(file);
    const profiles = activeProfiles(written, around);
    const reference = find(written, 'parent');
    let above: Level[] = [];
    if (reference) {
      const trail = [...below, file];
      const parent = await this.parentOf(reference, { file, fetchedAs }, around, trail);
      if (trail.includes(parent.file) || trail.length > MAX_ANCESTRY)
        fail('pom-cycle', `${textAt(written, 'artifactId')} is among its own parents`, {
          ...placeOf(reference),
          details: [[...trail, parent.file].join(' → ')],
          help: 'take the <parent> out of one of these',
        });
      above = await this.lineageOf(parent, around, trail);
    }
    const positions = profiles.map((it) => itemsAt(written, 'profiles').indexOf(it));
    const key = `${file}\0${positions}\0${above[0]?.key ?? ''}`;
    const merged = remembered(this.merged, key, () => {
      const own = withProfiles(written, profiles);
      return above.length > 0 ? inherit(above[0].merged, own) : own;
    });
    return [{ file, fetchedAs, merged, key }, ...above];
  }

  private async parentOf(
    reference: PomElement,
    child: Pick<Level, 'file' | 'fetchedAs'>,
    around: Circumstances,
    trail: readonly string[],
  ): Promise<Pick<Level, 'file' | 'fetchedAs'>> {
    const [group, artifact, written] = ['groupId', 'artifactId', 'version'].map(
      (part) =>
        textAt(reference, part) ??
        fail('pom-invalid', `<parent> has no <${part}>`, { ...placeOf(reference), help: `add <${part}>` }),
    );
    const valueIn = (pom: PomElement, text: string): string =>
      expand(text, (name) => around.commandLine.properties.get(name) ?? textAt(pom, `properties/${name}`));
    const version = valueIn(this.read(child.file), written);
    const isMeant = (file: string): boolean => {
      const pom = this.read(file);
      const stated = statedIn(pom, 'version') ?? '';
      const isNamed = statedIn(pom, 'groupId') === group && statedIn(pom, 'artifactId') === artifact;
      return isNamed && (stated === written || admits(version, valueIn(pom, stated)));
    };
    if (child.fetchedAs === undefined) {
      const relative = find(reference, 'relativePath')?.text ?? '..';
      const path = resolve(dirname(child.file), relative.replaceAll('\\', '/'));
      const beside = relative === '' ? [] : [isFolder(path) ? join(path, 'pom.xml') : path];
      for (const it of beside) around.track({ kind: 'file', path: it });
      const file = beside.filter(isFile).find(isMeant) ?? this.source.local(`${group}:${artifact}`).find(isMeant);
      if (file !== undefined) return { file };
    }
    const declaring = trail.map((file) => this.read(file));
    const { file, coordinate } = await this.fetch(
      `${group}:${artifact}:pom:${version}`,
      reference,
      declaring,
      'parent',
    );
    return { file, fetchedAs: coordinate };
  }

  private async fetch(
    coordinate: string,
    reference: PomElement,
    declaring: readonly PomElement[],
    role: string,
  ): ReturnType<PomSource['fetch']> {
    try {
      return await this.source.fetch(coordinate, declaring);
    } catch (thrown) {
      const found = diagnose(thrown);
      const message = found.message.replace(/^cannot find /, `cannot find the ${role} `);
      const isLost = role === 'parent' && found.code === 'artifact-not-found';
      const help = isLost ? 'correct its coordinate or <relativePath>, or add a repository that has it' : found.help;
      throw new DiagnosticError({ ...found, ...placeOf(reference), message, help });
    }
  }
}

/** For someone else's POM, which neither the command line nor the environment may change. */
export function published({ commandLine, system }: Circumstances): Circumstances {
  const nothing = new Map<never, never>();
  return {
    commandLine: { ...commandLine, profiles: nothing, properties: nothing, settingsProperties: nothing },
    system: (name) => (name.startsWith('env.') ? undefined : system(name)),
    track: () => undefined,
  };
}
