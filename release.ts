import type { ProjectGraph, ProjectGraphDependency, Tree } from '@nx/devkit';
import { VersionActions } from 'nx/release';
import { diagnose, renderText } from '@nx-bnd/diagnostics';
import { ReleaseVersion } from '@nx-bnd/nx';

/** Lets `nx release` read and write `Bundle-Version`. The plugin sets it as each project's `versionActions`. */
export default class BundleVersionActions extends VersionActions {
  validManifestFilenames = ['bnd.bnd', 'pom.xml', 'META-INF/MANIFEST.MF'];

  /** The instructions decide which file holds the version, so `manifestRootsToUpdate` does not apply. */
  override async init(): Promise<void> {}

  readCurrentVersionFromSourceManifest(tree: Tree): Promise<{ currentVersion: string; manifestPath: string }> {
    return this.withVersion(tree, (version) => version.current()).catch((failure: Error) => {
      console.error(failure.message); // Nx replaces it with a message about a missing file.
      throw failure;
    });
  }

  async readCurrentVersionFromRegistry(tree: Tree): Promise<{ currentVersion: string | null; logText: string }> {
    const released = await this.withVersion(tree, (version) => version.released());
    return { currentVersion: released ?? null, logText: "the project's repositories" };
  }

  /** Nx passes over implicit edges, and those between bundles are implicit. */
  override async readDependencies(_tree: Tree, graph: ProjectGraph): Promise<ProjectGraphDependency[]> {
    const folders: readonly string[] = this.projectGraphNode.data.metadata?.bnd?.dependencies ?? [];
    const edges = graph.dependencies[this.projectGraphNode.name] ?? [];
    return edges.filter(({ target }) => folders.includes(graph.nodes[target]?.data.root));
  }

  /** `-buildpath` names a project without its version, and the ranges of imports are computed. */
  async readCurrentVersionOfDependency(): Promise<{ currentVersion: null; dependencyCollection: null }> {
    return { currentVersion: null, dependencyCollection: null };
  }

  async updateProjectDependencies(): Promise<string[]> {
    return [];
  }

  async updateProjectVersion(tree: Tree, newVersion: string): Promise<string[]> {
    const isShared = this.releaseGroup.projectsRelationship === 'fixed';
    const files = await this.withVersion(tree, (version) => version.write(tree, newVersion, isShared));
    return files.map((file) => `New version ${newVersion} written to ${file}`);
  }

  private async withVersion<T>(tree: Tree, work: (version: ReleaseVersion) => T | Promise<T>): Promise<T> {
    try {
      return await work(await ReleaseVersion.open(tree, this.projectGraphNode.data));
    } catch (thrown) {
      throw new Error(renderText(diagnose(thrown), tree.root), { cause: thrown });
    }
  }
}
