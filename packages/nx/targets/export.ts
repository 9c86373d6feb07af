import { join, posix } from 'node:path';
import { displayPath } from '@nx-bnd/diagnostics';
import {
  defaultExport,
  hasExports,
  leniently,
  plannedExports,
  type PlannedExport,
  type Project,
} from '@nx-bnd/project';
import { PLUGIN } from '../options';
import { applicationTarget } from './application';
import type { FolderContext, Targets } from './context';

export const EXPORT_EXECUTOR = `${PLUGIN}:export`;

/** `export` does what the project's `-export` says. */
export function instructionExportTargets(context: FolderContext, project: Project): Targets {
  let planned: PlannedExport[] | undefined;
  // A fault in the instruction is the task's to report.
  leniently(() => hasExports(project) && ((planned = []), (planned = plannedExports(project))));
  if (planned === undefined) return {};
  const { export: name } = context.names;
  const task = { executor: EXPORT_EXECUTOR, description: 'Write what -export names', files: [] };
  return { [name]: applicationTarget(context, name, { ...task, outputs: planned.map(({ output }) => output) }) };
}

/** `files` start at the root. A file's target is named after it if there are several, or if `-export` has the plain name. */
export function bndrunExportTargets(context: FolderContext, files: readonly string[], project?: Project): Targets {
  const { root, names } = context;
  const isAlone = files.length === 1 && project?.settings.definition('-export') === undefined;
  const targets: Targets = {};
  for (const bndrun of files) {
    const name = isAlone ? names.export : `${names.export}-${posix.basename(bndrun, '.bndrun')}`;
    const output = defaultExport(join(root, bndrun), project?.outputFolder);
    const target = applicationTarget(context, name, {
      executor: EXPORT_EXECUTOR,
      options: { bndrun, output: displayPath(output.path, root) },
      description: `Write ${posix.basename(bndrun)} as an executable JAR`,
      files: [join(root, bndrun)],
      outputs: [output],
    });
    // The option stands for the usual JAR, which is not written when another is named.
    const outputs = [...target.outputs!.slice(1), '{options.output}', '{options.sbom}'];
    targets[name] = target.cache ? { ...target, outputs } : target;
  }
  return targets;
}
