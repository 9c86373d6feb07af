import { resolve } from 'node:path';
import type { ProjectConfiguration, Tree } from '@nx/devkit';
import { BuildContext, openWorkspace } from '@nx-bnd/build';
import { DiagnosticError, displayPath, fail } from '@nx-bnd/diagnostics';
import { decodeText, encodeText, isInside } from '@nx-bnd/files';
import { evaluate, type Definition } from '@nx-bnd/instructions';
import { compareVersions, formatVersion, parseLooseVersion, withoutQualifier } from '@nx-bnd/osgi';
import type { Project } from '@nx-bnd/project';
import { graphProjects } from './configured';
import { registeredOptions, targetNames, workspaceOptions } from './options';
import { currentOfModule, releasedOfModule, writeModuleVersion } from './release-pom';
import { NUMBERS, versionDefinition, withVersion, withVersionHeader } from './version-file';

/** A project's `Bundle-Version`, for `nx release`. It deals in the three numbers, which are valid SemVer. */
export class ReleaseVersion {
  private constructor(
    private readonly build: BuildContext,
    private readonly project: Project,
  ) {}

  static async open(tree: Tree, configuration: ProjectConfiguration): Promise<ReleaseVersion> {
    const { readNxJson } = await import('@nx/devkit');
    const options = registeredOptions(readNxJson(tree) ?? {}) ?? {};
    const [request = configuration.root] = graphProjects([configuration], targetNames(options));
    const workspace = await openWorkspace(resolve(tree.root), workspaceOptions(options), [request]);
    const project =
      workspace.projects[0] ??
      fail('not-a-bundle-project', `${configuration.root} is not a project that nx-bnd builds`, {
        help: 'take `versionActions: "nx-bnd/release"` out of its release configuration',
      });
    const problem = project.diagnostics.find(({ severity }) => severity === 'error');
    if (problem) throw new DiagnosticError(problem);
    return new ReleaseVersion(new BuildContext(workspace, () => {}), project);
  }

  /** The highest among the project's bundles, and the file that declares it. */
  current(): { currentVersion: string; manifestPath: string } {
    if (this.project.module) return currentOfModule(this.project, this.build.workspace.root);
    const declared = this.definitions().map((it) => ({ file: it?.file, text: it?.raw.trim() }));
    const versions = declared.map(({ file, text = '0' }) => ({
      file: file ?? this.project.file,
      version: parseLooseVersion(NUMBERS.exec(text)![0])!,
    }));
    const { file, version } = versions.sort((a, b) => compareVersions(b.version, a.version))[0];
    return { currentVersion: formatVersion(version), manifestPath: displayPath(file, this.build.workspace.root) };
  }

  /** The highest version of the project's bundles in its repositories, if any has been released. */
  async released(): Promise<string | undefined> {
    const repositories = await this.build.repositories(this.project);
    if (this.project.module) return releasedOfModule(this.project, repositories);
    const found = await Promise.all(this.project.bundles.map(({ symbolicName }) => repositories.find(symbolicName)));
    const releases = found.flat().filter(({ version }) => !version.qualifier.endsWith('SNAPSHOT'));
    const highest = releases
      .map(({ version }) => version)
      .sort(compareVersions)
      .at(-1);
    return highest && formatVersion(withoutQualifier(highest));
  }

  /** Returns the files that it changed. `isShared` allows a file that other projects take their versions from too. */
  write(tree: Tree, version: string, isShared: boolean): string[] | Promise<string[]> {
    if (this.project.module)
      return writeModuleVersion(this.project, tree, this.build.workspace.root, version, isShared);
    if (!/^\d+\.\d+\.\d+$/.test(version))
      fail('version-not-osgi', `${version} cannot be a Bundle-Version`, {
        help: 'release plain versions such as 1.2.0: OSGi has no prereleases, and sorts 1.2.0.rc1 above 1.2.0',
      });
    const { root } = this.build.workspace;
    const paths = [...new Set(this.definitions())].map((definition) => {
      const file = definition?.file ?? this.project.file;
      if (!isInside(isShared ? root : this.project.folder, file))
        fail('version-not-editable', `${this.project.name} takes its version from a file that is not its own`, {
          file,
          line: definition?.line,
          help: 'give it a Bundle-Version of its own, or release the projects with "projectsRelationship": "fixed"',
        });
      const path = displayPath(file, root);
      const old = decodeText(tree.read(path)!);
      const text = definition
        ? withVersion(old.text, definition, version)
        : withVersionHeader(old.text, old.lineEnd, version);
      tree.write(path, encodeText(text, old));
      return path;
    });
    return [...new Set(paths)];
  }

  /** One for each bundle; undefined for one that declares no version. */
  private definitions(): (Definition | undefined)[] {
    const { bundles, settings } = this.project;
    const ofBundles = bundles.map(({ instructions }) => evaluate(instructions, {}, () => {}));
    return (ofBundles.length > 0 ? ofBundles : [settings]).map(versionDefinition);
  }
}
