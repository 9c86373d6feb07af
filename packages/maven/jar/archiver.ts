import { readFileSync } from 'node:fs';
import { bytesEntry, fileEntry, type Entry } from '@nx-bnd/archive';
import { fail } from '@nx-bnd/diagnostics';
import { isFile } from '@nx-bnd/files';
import { Headers, parseManifest, type Manifest } from '@nx-bnd/osgi';
import type { JarRecipe, PomElement, Project } from '@nx-bnd/project';
import { find, flagAt, itemsAt, placeOf, textAt } from '../model/element';
import { isBefore } from '../plan/versions';

// Maven Archiver's reference: what `<archive>` adds to a JAR.

export function overlaid(weak: Manifest, strong: Manifest): Manifest {
  const sections = new Map(weak.sections);
  for (const [name, headers] of strong.sections)
    sections.set(name, new Headers([...(sections.get(name) ?? []), ...headers]));
  return { main: new Headers([...weak.main, ...strong.main]), sections };
}

const entriesIn = (parent: PomElement | undefined): [string, string][] =>
  itemsAt(parent, 'manifestEntries').map(({ name, text }) => [name, text.replace(/\n/g, ' ')]);

/** The headers and sections that an `<archive>` element asks for. */
export function configuredManifest({ module }: Project, archive: PomElement | undefined, version?: string): Manifest {
  const { pom, coordinate } = module!;
  const main = new Headers();
  const put = (name: string, value: string | undefined): void => void (value !== undefined && main.set(name, value));
  const [title, vendor] = [textAt(pom, 'name') ?? coordinate.artifact, textAt(pom, 'organization/name')];
  if (flagAt(archive, 'manifest/addDefaultSpecificationEntries')) {
    const [, major = '0', minor = '0'] = /^(\d+)(?:\.(\d+))?/.exec(coordinate.version) ?? [];
    put('Specification-Title', title);
    put('Specification-Version', isBefore(version, '3') ? coordinate.version : `${Number(major)}.${Number(minor)}`);
    put('Specification-Vendor', vendor);
  }
  if (flagAt(archive, 'manifest/addDefaultImplementationEntries')) {
    put('Implementation-Title', title);
    put('Implementation-Version', coordinate.version);
    put('Implementation-Vendor', vendor);
    if (isBefore(version, '3.1.1')) put('Implementation-Vendor-Id', coordinate.group);
    if (isBefore(version, '3.1.1') && !isBefore(version, '2.6')) put('Implementation-URL', textAt(pom, 'url'));
  }
  put('Package', textAt(archive, 'manifest/packageName'));
  put('Main-Class', textAt(archive, 'manifest/mainClass'));
  for (const [name, value] of entriesIn(archive)) main.set(name, value);
  const sections = itemsAt(archive, 'manifestSections').map(
    (it) => [textAt(it, 'name') ?? '', new Headers(entriesIn(it))] as const,
  );
  return { main, sections: new Map(sections) };
}

/** What maven-jar-plugin says of itself and of the Java that the classes need. */
export function archiverManifest({ module }: Project, { archiver, archiverVersion }: JarRecipe): Manifest {
  const main = new Headers([['Manifest-Version', '1.0']]);
  if (isBefore(archiverVersion, '3')) main.set('Archiver-Version', 'Plexus Archiver');
  const compiler = itemsAt(module!.pom, 'build/plugins').find(
    (it) => textAt(it, 'artifactId') === 'maven-compiler-plugin',
  );
  const [java] = ['release', 'target'].flatMap(
    (name) => textAt(compiler, `configuration/${name}`) ?? (module!.properties.get(`maven.compiler.${name}`) || []),
  );
  const statesJava = !!archiverVersion && !isBefore(archiverVersion, '3.5');
  if (java && statesJava && flagAt(archiver, 'archive/manifest/addDefaultEntries', true))
    main.set('Java-Version', java.replace(/^1\.(?=[5-8]$)/, ''));
  return { main, sections: new Map() };
}

export function writtenManifest(file: string, archive: PomElement | undefined): Manifest {
  if (isFile(file)) return parseManifest(readFileSync(file), file);
  return fail('manifest-missing', `<manifestFile> names ${file}, which does not exist`, {
    ...placeOf(find(archive, 'manifestFile')),
    help: 'correct the path, or run the plugin that writes it in this module',
  });
}

/** `META-INF/maven`: the POM as it is written, and its coordinates. */
export function descriptorEntries({ module, file }: Project, { dialect, manifestFile }: JarRecipe): [string, Entry][] {
  const { group, artifact, version } = module!.coordinate;
  const names = [`groupId=${group}`, `artifactId=${artifact}`];
  const lines = [...(dialect && !manifestFile ? names : names.toReversed()), `version=${version}`, ''];
  const folder = `META-INF/maven/${group}/${artifact}`;
  return [
    [`${folder}/pom.xml`, fileEntry(file)],
    [`${folder}/pom.properties`, bytesEntry(lines.join('\n'), 'pom.properties')],
  ];
}
