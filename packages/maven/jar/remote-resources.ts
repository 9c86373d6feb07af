import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { readFileSync } from 'node:fs';
import { bytesEntry, fileEntry, openArchive, type Entry } from '@nx-bnd/archive';
import { collect, fail } from '@nx-bnd/diagnostics';
import { childNamed, compareText, groupBy, isFile, parseXml } from '@nx-bnd/files';
import type { MavenModule, PomElement, StagedFolder } from '@nx-bnd/project';
import { formatCoordinate, systemProperties, type Coordinate, type Repositories } from '@nx-bnd/repository';
import { ModelBuilder } from '../model/effective';
import { element, itemsAt, placeOf, textAt } from '../model/element';
import { resourceBundle } from '../plan/artifacts';
import { isBefore } from '../plan/versions';
import { dependencyFilter } from './dependency-filters';
import type { ModuleFiles, Resolver } from './module-files';

// maven-remote-resources-plugin's `process`: the files of a bundle, some of them Velocity templates.

const DESCRIPTOR = 'META-INF/maven/remote-resources.xml';

export function appendedFolder({ configuration }: StagedFolder, folder: string): string {
  return resolve(folder, textAt(configuration, 'appendedResourcesDirectory') ?? 'src/main/appended-resources');
}

type Values = Record<string, unknown>;

function valuesOf(parent: PomElement): Values {
  const isList = ({ name }: PomElement): boolean => /^(licenses|developers|contributors)$/.test(name);
  const entries = parent.children
    .filter(({ name }) => !/^(build|dependenc)/.test(name))
    .map((it) => [
      it.name,
      isList(it) ? it.children.map(valuesOf) : it.children.length > 0 ? valuesOf(it) : it.text || undefined,
    ]);
  return Object.fromEntries(entries) as Values;
}

/** A project as templates see it. */
function projectOf(pom: PomElement, { group, artifact, version }: Coordinate): Values {
  const id = `${group}:${artifact}:${textAt(pom, 'packaging') ?? 'jar'}:${version}`;
  const name = textAt(pom, 'name') ?? artifact;
  return { licenses: [], ...valuesOf(pom), groupId: group, artifactId: artifact, version, name, artifact: id, id };
}

const builders = new WeakMap<Repositories, ModelBuilder>();

async function publishedPom(coordinate: Coordinate, repositories: Repositories): Promise<PomElement> {
  const fetch = async (text: string): Promise<{ file: string; coordinate: string }> =>
    (await repositories.fetch([{ coordinate: text }]))[0];
  if (!builders.has(repositories)) builders.set(repositories, new ModelBuilder({ local: () => [], fetch }));
  const nothing = new Map<never, never>();
  const commandLine = {
    properties: nothing,
    settingsProperties: nothing,
    profiles: nothing,
    settingsFile: '',
    inputs: [],
  };
  const system = systemProperties({ ...process.env }, homedir());
  const around = {
    commandLine,
    system: (name: string) => (name.startsWith('env.') ? undefined : system(name)),
    track: () => undefined,
  };
  // The class path has reported a POM that is missing.
  const { value } = await collect(async () => {
    const { file } = await fetch(formatCoordinate({ ...coordinate, extension: 'pom', classifier: '' }));
    return (await builders.get(repositories)!.build(file, around)).pom;
  });
  return value ?? element('project', []);
}

async function contextOf({ configuration }: StagedFolder, module: MavenModule, resolver: Resolver): Promise<Values> {
  const dependencies = await resolver.dependencies(dependencyFilter(configuration, 'runtime'));
  const projects: Values[] = [];
  const byName = (it: { coordinate: Coordinate }): string => `${it.coordinate.group}\0${it.coordinate.artifact}`;
  for (const { coordinate, project } of dependencies.toSorted((left, right) =>
    compareText(byName(left), byName(right)),
  ))
    projects.push(
      projectOf(project?.module?.pom ?? (await publishedPom(coordinate, resolver.repositories)), coordinate),
    );
  const organizationOf = (project: Values): { name: string; url?: string } => {
    const { name, url } = (project.organization ?? {}) as { name?: string; url?: string };
    return name ? { name, url } : { name: 'an unknown organization' };
  };
  const keyOf = ({ name, url }: { name: string; url?: string }): string => `${name}\0${url ?? ''}`;
  const groups = groupBy(projects, (it) => keyOf(organizationOf(it)));
  const time = module.properties.get('project.build.outputTimestamp') ?? '';
  const stamped = time.length > 1 ? new Date(/^\d+$/.test(time) ? Number(time) * 1000 : time).getUTCFullYear() : NaN;
  const presentYear = String(stamped || new Date().getFullYear());
  const inception = textAt(module.pom, 'inceptionYear') ?? presentYear;
  return {
    ...Object.fromEntries(itemsAt(configuration, 'properties').map(({ name, text }) => [name, text || undefined])),
    project: projectOf(module.pom, module.coordinate),
    projects,
    projectsSortedByOrganization: {
      keySet: () => [...groups.keys()].sort(compareText).map((key) => organizationOf(groups.get(key)![0])),
      get: (organization: { name: string }) => groups.get(keyOf(organization)),
    },
    presentYear,
    projectTimespan: inception === presentYear ? presentYear : `${inception}-${presentYear}`,
  };
}

/** Velocity 2, which the plugin runs from 3.1, keeps the line end after a block that began amid a line. */
function asVelocity2(template: string): string {
  return template.replace(/^[ \t]*[^#\s].*#if.*#end[ \t]*(\r?\n)/gm, '$&$1');
}

export async function remoteResources(
  staged: StagedFolder,
  { module, project }: ModuleFiles,
  resolver: Resolver,
): Promise<Map<string, Entry>> {
  const { render } = await import('velocityjs');
  const context = await contextOf(staged, module, resolver);
  const entries = new Map<string, Entry>();
  const listed = itemsAt(staged.configuration, 'resourceBundles');
  const bundles = await Promise.all(
    listed.map(async (it) => openArchive(await resolver.file(resourceBundle(it, module))).entries),
  );
  for (const [index, written] of listed.entries()) {
    const rendered = (entry: Entry): Buffer => {
      const template = entry.read().toString('utf8');
      try {
        return Buffer.from(render(isBefore(staged.version, '3.1') ? template : asVelocity2(template), { ...context }));
      } catch (thrown) {
        return fail('pom-template', `the template ${entry.origin} cannot be filled in`, {
          ...placeOf(written),
          details: [String((thrown as Error).message)],
          help: 'correct it, or make the file a plain resource',
        });
      }
    };
    const descriptor = bundles[index].get(DESCRIPTOR);
    const names = descriptor && childNamed(parseXml(descriptor.read(), descriptor.origin), 'remoteResources')?.children;
    for (const { text: name } of names ?? []) {
      const path = name.replace(/\.vm$/, '');
      if (entries.has(path)) continue;
      const formsIn = (folder: string): string[] => [join(folder, path), join(folder, `${path}.vm`)].filter(isFile);
      const contentOf = (file: string): Buffer =>
        file.endsWith('.vm') ? rendered(fileEntry(file)) : readFileSync(file);
      // The module's own file takes the place of the bundle's.
      const [own] = module.resources.filter((it) => it.folder !== staged.folder).flatMap((it) => formsIn(it.folder));
      // The bundles are one class path, so an earlier one's file stands in for a later one's.
      const source = bundles.find((it) => it.has(name))?.get(name);
      if (own !== undefined) entries.set(path, bytesEntry(contentOf(own), own));
      else if (source !== undefined) {
        const appended = formsIn(appendedFolder(staged, project.folder)).slice(0, 1).map(contentOf);
        const content = Buffer.concat([name === path ? source.read() : rendered(source), ...appended]);
        entries.set(path, bytesEntry(content, source.origin));
      }
    }
  }
  return entries;
}
