import type { TargetConfiguration } from '@nx/devkit';
import { displayPath } from '@nx-bnd/diagnostics';
import type { Output } from '@nx-bnd/outputs';
import { restoreVariable, toNxOutput, workspacePath } from '../inputs';
import { BUNDLE_TAG, type FolderContext } from './context';

/** A target's `metadata.application`, which `application-keys.ts` reads. Paths start at the root. */
export interface ApplicationMetadata {
  readonly files: readonly string[];
  readonly outputs: readonly Pick<Output, 'kind' | 'path' | 'record'>[];
}

export interface ApplicationTask {
  readonly executor: string;
  readonly options?: object;
  readonly description: string;
  /** The `.bndrun` or `bnd.bnd` files that it resolves. The option `bndrun` takes their place. */
  readonly files: readonly string[];
  readonly outputs: readonly Output[];
}

/** Holds a digest of what the target's files rest on, or else a value that no cache has seen. */
export function applicationVariable(projectRoot: string, targetName: string): string {
  return restoreVariable(projectRoot, `application_${Buffer.from(targetName).toString('hex')}`);
}

/** A cached target that may use any bundle of the workspace and of the repositories. */
export function applicationTarget(
  { root, projectRoot, names }: FolderContext,
  targetName: string,
  { executor, options, description, files, outputs }: ApplicationTask,
): TargetConfiguration {
  const fromRoot = (path: string): string => workspacePath(root, path) ?? displayPath(path, root);
  const paths = [...new Set(outputs.flatMap(({ path, record }) => (record ? [path, record] : [path])))];
  const isCached = paths.every((path) => workspacePath(root, path) !== undefined);
  const application: ApplicationMetadata = {
    files: files.map(fromRoot),
    outputs: outputs.map(({ kind, path, record }) => ({
      kind,
      path: fromRoot(path),
      record: record && fromRoot(record),
    })),
  };
  return {
    executor,
    options,
    cache: isCached,
    dependsOn: [{ projects: [`tag:${BUNDLE_TAG}`], target: names.bundle }],
    inputs: [
      { dependentTasksOutputFiles: '**/*' },
      { env: applicationVariable(projectRoot, targetName) },
      { externalDependencies: [] },
    ],
    outputs: isCached ? paths.map((path) => toNxOutput(root, path)) : [],
    metadata: { description, application },
  };
}
