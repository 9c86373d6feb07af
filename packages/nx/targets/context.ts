import type { TargetConfiguration } from '@nx/devkit';
import type { Copying } from '@nx-bnd/build';
import type { Project } from '@nx-bnd/project';
import type { StepTargets } from '../configured';
import type { PluginOptions, TargetNames } from '../options';

export type Targets = Record<string, TargetConfiguration>;

/** Every project that makes a bundle has this tag. */
export const BUNDLE_TAG = 'osgi:bundle';

/** What the targets of one folder are inferred from. Inferring starts no JVM and makes no request. */
export interface FolderContext {
  /** The workspace's root, absolute. */
  readonly root: string;
  /** From the root, with forward slashes. */
  readonly projectRoot: string;
  readonly options: PluginOptions;
  /** What the targets are called in this project. */
  readonly names: TargetNames;
}

export interface ProjectContext extends FolderContext {
  readonly project: Project;
  /** What its `project.json` says about the steps. */
  readonly configured: StepTargets;
  readonly toolchain: string;
  readonly copying: Copying;
  /** The name of another project in Nx's graph, and of its `bundle` target. */
  locate(project: Project): { readonly name: string; readonly bundleTarget: string };
}
