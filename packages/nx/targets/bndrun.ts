import { posix } from 'node:path';
import { PLUGIN } from '../options';
import { BUNDLE_TAG, type FolderContext, type Targets } from './context';

/** `files` are the project's `.bndrun` files, from the root. With several, each target is named after its file. */
export function bndrunTargets({ names }: FolderContext, files: readonly string[]): Targets {
  const dependsOn = [{ projects: [`tag:${BUNDLE_TAG}`], target: names.bundle }];
  const targets: Targets = {};
  for (const bndrun of files) {
    const suffix = files.length === 1 ? '' : `-${posix.basename(bndrun, '.bndrun')}`;
    targets[names.resolve + suffix] = {
      executor: `${PLUGIN}:resolve`,
      options: { bndrun },
      dependsOn,
      cache: false,
      metadata: { description: `Compute the bundles that ${posix.basename(bndrun)} needs` },
    };
    targets[names.run + suffix] = {
      executor: `${PLUGIN}:run`,
      options: { bndrun },
      dependsOn,
      continuous: true,
      metadata: { description: `Start ${posix.basename(bndrun)} in its framework` },
    };
    // It builds by itself, so that it starts even where a project does not compile.
    targets[names.dev + suffix] = {
      executor: `${PLUGIN}:dev`,
      options: { bndrun },
      continuous: true,
      metadata: { description: `Run ${posix.basename(bndrun)}, and update its bundles after each change` },
    };
  }
  return targets;
}
