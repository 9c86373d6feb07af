import { join } from 'node:path';
import { childNamed, childrenNamed, type XmlElement } from '@nx-bnd/files';
import type { ProjectFiles } from './project-files';

/** What Eclipse's `.classpath` says. Paths start at the project's folder. */
export interface ClasspathFile {
  readonly file: string;
  readonly sources: readonly string[];
  readonly testSources: readonly string[];
  readonly outputs: readonly string[];
  readonly libraries: readonly string[];
  /** Such as `JavaSE-17`. */
  readonly environment?: string;
  /** The major version of Eclipse's JUnit container. */
  readonly junit?: string;
  /** The patterns of the access rules that allow. */
  readonly accessible: readonly string[];
}

function isForTests(entry: XmlElement): boolean {
  return childrenNamed(childNamed(entry, 'attributes'), 'attribute').some(
    ({ attributes: { name, value } }) => name === 'test' && value === 'true',
  );
}

export function readClasspathFile(files: ProjectFiles): ClasspathFile {
  const file = join(files.folder, '.classpath');
  const entries = childrenNamed(files.xml(file), 'classpathentry');
  // A path that starts with a slash names another project, which the manifest must name too.
  const ofKind = (kind: string): XmlElement[] =>
    entries.filter(({ attributes }) => attributes.kind === kind && !attributes.path?.startsWith('/'));
  const paths = (some: readonly XmlElement[]): string[] => some.map(({ attributes }) => attributes.path || '.');
  const container = (pattern: RegExp): string | undefined =>
    paths(ofKind('con')).flatMap((path) => pattern.exec(path)?.[1] ?? [])[0];
  const rules = entries.flatMap((entry) => childrenNamed(childNamed(entry, 'accessrules'), 'accessrule'));
  return {
    file,
    sources: paths(ofKind('src').filter((it) => !isForTests(it))),
    testSources: paths(ofKind('src').filter(isForTests)),
    outputs: [...paths(ofKind('output')), ...ofKind('src').flatMap(({ attributes }) => attributes.output ?? [])],
    libraries: paths(ofKind('lib')),
    environment: container(/JRE_CONTAINER\/.*\/((?:JavaSE|J2SE)-[\d.]+)\/?$/),
    junit: container(/JUNIT_CONTAINER\/(\d+)/),
    accessible: rules.flatMap(({ attributes: { kind, pattern } }) => (kind === 'accessible' && pattern) || []),
  };
}
