import { join } from 'node:path';
import type { Tree } from '@nx/devkit';
import { displayPath, fail } from '@nx-bnd/diagnostics';
import { decodeText, encodeText, isFile, isInside } from '@nx-bnd/files';
import { searchFolders } from '@nx-bnd/kinds';
import type { PomFiles } from '@nx-bnd/maven';
import type { Project } from '@nx-bnd/project';
import { compareMavenVersions, isSnapshot, type Repositories } from '@nx-bnd/repository';

// A Maven module's version, for `nx release`.

/** SemVer has three numbers, and Maven any. */
function asSemVer(version: string): string {
  const [, major = '0', minor = '0', patch = '0', rest] = /^(\d+)?(?:\.(\d+))?(?:\.(\d+))?[.-]?(.*)$/.exec(version)!;
  return `${major}.${minor}.${patch}${rest && `-${rest}`}`;
}

export function currentOfModule(
  { module, file }: Project,
  root: string,
): { currentVersion: string; manifestPath: string } {
  return { currentVersion: asSemVer(module!.coordinate.version), manifestPath: displayPath(file, root) };
}

export async function releasedOfModule({ module }: Project, repositories: Repositories): Promise<string | undefined> {
  const found = await repositories.find(`${module!.coordinate.group}:${module!.coordinate.artifact}`);
  const versions = found
    .flatMap(({ coordinate }) => coordinate?.replace(/^.*:/, '') ?? [])
    .filter((it) => !isSnapshot(it));
  const highest = versions.sort(compareMavenVersions).at(-1);
  return highest && asSemVer(highest);
}

export async function writeModuleVersion(
  { module, file, folder, name }: Project,
  tree: Tree,
  root: string,
  version: string,
  isShared: boolean,
): Promise<string[]> {
  const { versionSource, writeVersion } = await import('@nx-bnd/maven');
  const decoded = (path: string): ReturnType<typeof decodeText> => decodeText(tree.read(displayPath(path, root))!);
  const files: PomFiles = {
    all: searchFolders(root)
      .map((it) => join(it, 'pom.xml'))
      .filter(isFile),
    read: (path) => decoded(path).text,
    write: (path, text) => tree.write(displayPath(path, root), encodeText(text, decoded(path))),
  };
  const source = versionSource(file, module!, files);
  if (!isInside(isShared ? root : folder, source.file))
    fail('version-not-editable', `${name} takes its version from a POM that is not its own`, {
      file: source.file,
      help: 'give it a <version> of its own, or release the projects with "projectsRelationship": "fixed"',
    });
  return writeVersion(file, module!, version, files).map((path) => displayPath(path, root));
}
