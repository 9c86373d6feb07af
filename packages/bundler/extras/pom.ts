import { bytesEntry, openArchive, type Entry } from '@nx-bnd/archive';
import type { Report } from '@nx-bnd/diagnostics';
import { isFile, writeXml, type XmlNode } from '@nx-bnd/files';
import type { Settings } from '@nx-bnd/instructions';
import { parseClauses, splitList, type Clause, type Headers } from '@nx-bnd/osgi';
import type { Build } from '../types';
import { embeddedPoms, planPom, type MavenCoordinates } from './maven-coordinates';

/** The children of a `<dependency>`. */
export type PomDependency = Readonly<Record<string, string | undefined>>;

/** What `-pom` takes from a project. */
export interface PomContext {
  /** In a bnd workspace, the name of its folder. */
  readonly defaultGroup?: string;
  /** What `-buildpath` names or `${repo}` brings in, be it a library or another project's JAR. */
  readonly libraries?: readonly PomLibrary[];
}

export interface PomLibrary {
  readonly path: string;
  /** The attributes of its clause. */
  readonly params?: ReadonlyMap<string, string>;
  /** Where a Maven repository gave it. Otherwise the POMs inside it say what it is. */
  readonly coordinate?: string;
}

/** The folders of POMs that came along with other JARs' files. */
export const isForeignPom = (path: string): boolean => /^META-INF\/maven\/[^/]+\//.test(path);

/** From `group:artifact[:extension[:classifier]]:version`. */
export function artifactAt(coordinate: string): MavenCoordinates & PomDependency {
  const parts = coordinate.split(':');
  const [version, [groupId, artifactId, type, classifier]] = [parts.pop()!, parts];
  return { groupId, artifactId, version, type: type === 'jar' ? undefined : type, classifier };
}

/** What `-pom` adds. */
export function pomEntries(headers: Headers, build: Build, report: Report): Map<string, Entry> {
  const { settings, classpath } = build;
  const { defaultGroup, libraries = [] } = build.request.pom ?? {};
  const plan = planPom(settings, headers, defaultGroup, report);
  const dependencies = pomDependencies(settings, () =>
    libraries.flatMap(({ path, params, coordinate }) => {
      if (coordinate) return [{ ...artifactAt(coordinate), ...dependencyOn(artifactAt(coordinate), params, settings) }];
      const poms = isFile(path)
        ? embeddedPoms(classpath.archives.find(({ origin }) => origin === path) ?? openArchive(path))
        : [];
      return poms.map((pom) => dependencyOn(pom, params, settings));
    }),
  );
  const entries = new Map([[plan.path, bytesEntry(pomXml(plan, headers, dependencies), '-pom')]]);
  if (/(^|\/)pom\.xml$/.test(plan.path)) {
    const properties = `artifactId=${plan.artifactId}\ngroupId=${plan.groupId}\nversion=${plan.version}\n`;
    entries.set(plan.path.replace(/xml$/, 'properties'), bytesEntry(properties, '-pom'));
  }
  return entries;
}

/** `params` are those of its `-buildpath` clause. */
export function dependencyOn(
  { groupId, artifactId, version }: MavenCoordinates,
  params: ReadonlyMap<string, string> | undefined,
  settings: Settings,
): PomDependency {
  const scope = params?.get('maven-scope') ?? (settings.get('-maven-scope') || 'compile');
  return {
    groupId,
    artifactId,
    version,
    scope,
    optional: params?.get('maven-optional') === 'true' ? 'true' : undefined,
  };
}

/** `-maven-dependencies` takes the place of the calculated ones, and `-maven-dependencies.*` adds to them. */
export function pomDependencies(settings: Settings, calculate: () => readonly PomDependency[]): PomDependency[] {
  const stated = settings.merged('-maven-dependencies').filter(({ params }) => params.size > 0);
  const all = [
    ...(settings.definition('-maven-dependencies') ? [] : calculate()),
    ...stated.map(({ params }): PomDependency => Object.fromEntries(params)),
  ];
  return [...new Map(all.map((it) => [[it.groupId, it.artifactId, it.type, it.classifier].join(), it])).values()];
}

/** Names come from users' attributes, so only those that XML allows become elements. */
function leaves(values: Readonly<Record<string, string | undefined>>): XmlNode[] {
  return Object.entries(values).flatMap(([name, text]) =>
    text !== undefined && /^[a-z_][\w.-]*$/i.test(name) ? [{ name, text }] : [],
  );
}

function group(name: string, children: readonly XmlNode[]): XmlNode[] {
  return children.length === 0 ? [] : [{ name, children }];
}

/** An address at the end of `Bundle-Vendor` is the organization's. */
function organization(vendor: string | undefined): XmlNode[] {
  const start = vendor?.search(/https?:\/\//) ?? -1;
  return leaves(start < 0 ? { name: vendor } : { name: vendor!.slice(0, start).trim(), url: vendor!.slice(start) });
}

function license({ name, params }: Clause): XmlNode[] {
  if (name === '<<EXTERNAL>>') return [];
  const url = params.get('link') ?? params.get('url') ?? name;
  return group(
    'license',
    leaves({ name: params.get('name') ?? name, url, distribution: 'repo', comments: params.get('description') }),
  );
}

function developer({ name, params }: Clause): XmlNode[] {
  const { roles, ...details } = Object.fromEntries(params);
  const roleList = splitList(roles).map((text) => ({ name: 'role', text }));
  return group('developer', [...leaves({ id: name, email: name, ...details }), ...group('roles', roleList)]);
}

/** OSGi Core §3.2.1 writes `url=…, tag=…`. */
function scm(header: string | undefined): XmlNode[] {
  const parts = splitList(header).map((part) => /^(\w+)\s*=\s*(.*)/s.exec(part)?.slice(1) ?? ['url', part]);
  return leaves(Object.fromEntries(parts));
}

/** A POM that says what the bundle's headers say. */
export function pomXml(
  { groupId, artifactId, version }: MavenCoordinates,
  headers: Headers,
  dependencies: readonly PomDependency[],
): string {
  const name = headers.get('Bundle-Name') ?? `${groupId}:${artifactId}`;
  const description = headers.get('Bundle-Description') ?? name;
  return writeXml({
    name: 'project',
    attributes: {
      xmlns: 'http://maven.apache.org/POM/4.0.0',
      'xmlns:xsi': 'http://www.w3.org/2001/XMLSchema-instance',
      'xsi:schemaLocation': 'http://maven.apache.org/POM/4.0.0 http://maven.apache.org/maven-v4_0_0.xsd',
    },
    children: [
      ...leaves({
        modelVersion: '4.0.0',
        groupId,
        artifactId,
        version,
        name,
        description,
        url: headers.get('Bundle-DocURL'),
      }),
      ...group('organization', organization(headers.get('Bundle-Vendor'))),
      ...group('licenses', parseClauses(headers.get('Bundle-License')).flatMap(license)),
      ...group('developers', parseClauses(headers.get('Bundle-Developers')).flatMap(developer)),
      ...group('scm', scm(headers.get('Bundle-SCM'))),
      ...group(
        'dependencies',
        dependencies.flatMap((dependency) => group('dependency', leaves(dependency))),
      ),
    ],
  });
}
