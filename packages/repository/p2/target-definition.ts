import { readFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { fail, type Place } from '@nx-bnd/diagnostics';
import { childNamed, childrenNamed, childText, isFile, isFolder, parseXml, type XmlElement } from '@nx-bnd/files';
import { localPath, toUrl } from '../address';
import type { RepositorySpec } from '../declarations';

/** A unit that a target definition asks for. */
export interface WantedUnit {
  readonly id: string;
  /** A version, a range, or nothing for the highest. */
  readonly version?: string;
  readonly place: Place;
}

interface Source {
  readonly file: string;
  readonly root: string;
}

const refuse = (place: Place, message: string, help: string): never =>
  fail('target-platform', message, { ...place, help });

/** Eclipse knows a project by its name, which as a rule is its folder's. */
function projectFolder(path: string, { file, root }: Source): string {
  const [name, ...rest] = path.split('/').filter(Boolean);
  const around: string[] = [];
  for (let folder = dirname(file); !around.includes(folder); folder = dirname(folder)) around.push(folder);
  const named = around.find((it) => basename(it) === name) ?? around.map((it) => join(it, name ?? '')).find(isFolder);
  return join(named ?? join(root, name), ...rest);
}

function expand(text: string, source: Source, place: Place): string {
  return text.trim().replace(/\$\{(\w+)(?::([^}]*))?\}/g, (written, name: string, argument?: string) => {
    if (name === 'project_loc') return argument ? projectFolder(argument, source) : dirname(source.file);
    if (name === 'workspace_loc') return argument ? projectFolder(argument, source) : source.root;
    return (
      (name === 'env_var' ? process.env[argument ?? ''] : undefined) ??
      refuse(
        place,
        `${written} has no value outside Eclipse`,
        name === 'env_var' ? 'set that variable' : 'write a path, ${project_loc:/NAME} or ${env_var:NAME}',
      )
    );
  });
}

function addressIn(text: string, source: Source, place: Place): URL {
  // `file:${project_loc:/x}` is a path that was never encoded.
  const address = expand(text.replace(/^\s*file:\/*(?=\$\{)/, ''), source, place);
  return toUrl(address, dirname(source.file), place);
}

function mavenSpec(location: XmlElement, source: Source, place: Place): Omit<RepositorySpec, 'name'> {
  // Early versions of m2e wrote one artifact right into the location.
  const dependencies = childNamed(location, 'artifactId')
    ? [location]
    : childrenNamed(childNamed(location, 'dependencies'), 'dependency');
  const coordinates = dependencies.map((it) => {
    const [group, artifact, version, type, classifier] = ['groupId', 'artifactId', 'version', 'type', 'classifier'].map(
      (name) => childText(it, name),
    );
    if (!group || !artifact || !version)
      refuse({ ...place, line: it.line }, 'this dependency lacks its groupId, artifactId or version', 'add it');
    const extension = !type || /^(bundle|eclipse-plugin)$/.test(type) ? 'jar' : type;
    return [
      group,
      artifact,
      ...(classifier ? [extension, classifier] : extension === 'jar' ? [] : [extension]),
      version,
    ].join(':');
  });
  const { includeDependencyDepth, includeDependencyScope, missingManifest = 'generate' } = location.attributes;
  const depth = includeDependencyDepth?.toLowerCase() ?? (includeDependencyScope ? 'infinite' : 'none');
  const isList = (it: string): boolean => depth === 'none' && !/:pom:[^:]*$/.test(it);
  const servers = childrenNamed(childNamed(location, 'repositories'), 'repository').flatMap(
    (it) => childText(it, 'url') ?? [],
  );
  return {
    kind: 'maven',
    urls: servers.map((it) => addressIn(it, source, place)),
    supplementsCentral: true,
    listing: {
      coordinates: coordinates.filter(isList),
      revisions: coordinates.filter((it) => !isList(it)),
      transitive: depth === 'infinite',
    },
    excluded: childrenNamed(location, 'exclude').map(({ text }) => text),
    wrapping: missingManifest === 'generate' ? (childText(location, 'instructions') ?? '') : undefined,
    place,
  };
}

function unitsIn(location: XmlElement, file: string): WantedUnit[] {
  return childrenNamed(location, 'unit').map(({ attributes: { id = '', version = '' }, line }) => ({
    id,
    version: /^(0\.0\.0)?$/.test(version.trim()) ? undefined : version.trim(),
    place: { file, line },
  }));
}

function specsIn(source: Source, name: string, declared: Place | undefined, open: readonly string[]): RepositorySpec[] {
  const { file } = source;
  if (!isFile(file))
    fail('repository-missing', `the target definition ${file} does not exist`, {
      ...declared,
      help: 'correct its path',
    });
  const root = parseXml(readFileSync(file), file);
  if (root.name !== 'target')
    refuse({ file, line: root.line }, `this file starts with <${root.name}>`, 'name a target definition');
  const locations = childrenNamed(childNamed(root, 'locations'), 'location');
  const sites = locations.filter(({ attributes }) => attributes.type === 'InstallableUnit');
  const others = locations.flatMap((location): RepositorySpec[] => {
    const { type, path = '', uri = '' } = location.attributes;
    const place = { file, line: location.line };
    const definedIn = [...open, file];
    if (type === 'InstallableUnit') return [];
    if (type === 'Maven') return [{ ...mavenSpec(location, source, place), name, definedIn }];
    if (type === 'Repository') return [{ kind: 'osgi', name, urls: [addressIn(uri, source, place)], place, definedIn }];
    if (type === 'Directory' || type === 'Profile') {
      const folder = resolve(dirname(file), expand(path, source, place));
      if (!isFolder(folder)) refuse(place, `the folder ${folder} does not exist`, 'correct the path of this location');
      const plugins = isFolder(join(folder, 'plugins')) ? join(folder, 'plugins') : folder;
      return [{ kind: 'folder', name, urls: [pathToFileURL(plugins)], place, definedIn }];
    }
    const nested = type === 'Target' ? addressIn(uri, source, place) : undefined;
    if (nested?.protocol !== 'file:')
      return refuse(
        place,
        `nx-bnd cannot read this location of the type ${type}`,
        'use a software site, Maven, a directory, an installation, or a target file on this machine',
      );
    return definedIn.includes(localPath(nested))
      ? []
      : specsIn({ ...source, file: localPath(nested) }, name, place, definedIn);
  });
  if (sites.length === 0) return others;
  // p2 plans all locations together, so a unit of one may need what only another's site has.
  const urls = sites.flatMap((it) =>
    childrenNamed(it, 'repository').map(({ attributes, line }) =>
      addressIn(attributes.location ?? '', source, { file, line }),
    ),
  );
  const units = sites.flatMap((it) => unitsIn(it, file));
  // A server's login goes by the id that the target gives its repository.
  const id = sites.flatMap((it) => childrenNamed(it, 'repository')).find((it) => it.attributes.id)?.attributes.id;
  return [
    { kind: 'p2', name: id ?? name, urls, units, place: { file, line: sites[0].line }, definedIn: [...open, file] },
    ...others,
  ];
}

/** The repositories that a `.target` file on this machine stands for. Any other repository stands for itself. */
export function withTargetsRead(spec: RepositorySpec, root: string): RepositorySpec[] {
  const [url] = spec.urls;
  if (
    spec.urls.length !== 1 ||
    url.protocol !== 'file:' ||
    !url.pathname.endsWith('.target') ||
    isFolder(localPath(url))
  )
    return [spec];
  return specsIn({ file: localPath(url), root }, spec.name, spec.place, []).map((it) => ({ ...it, tags: spec.tags }));
}
