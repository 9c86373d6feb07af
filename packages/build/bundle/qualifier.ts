import { join } from 'node:path';
import { warning, type Report } from '@nx-bnd/diagnostics';
import {
  evaluate,
  instructionsOf,
  lastCommit,
  lastCommitFact,
  type Input,
  type Instructions,
} from '@nx-bnd/instructions';
import type { PlannedBundle, Project } from '@nx-bnd/project';

const PLACEHOLDER = /\.qualifier$/;

function commitFact({ folder, qualifier, recordsFolder }: Project): ReturnType<typeof lastCommitFact> {
  return lastCommitFact(folder, qualifier!.ignored, join(recordsFolder, 'commit.state'));
}

export function qualifierInputs(project: Project): Input[] {
  const { qualifier, bundles, assembly } = project;
  return qualifier && (assembly || bundles.some(({ version }) => PLACEHOLDER.test(version)))
    ? [commitFact(project)]
    : [];
}

/**
 * `version`, with the time of the project's last commit in place of `.qualifier`.
 * `others` are the qualifiers of what it includes: where one is later, that is taken.
 */
export function qualifiedVersion(
  project: Project,
  version: string,
  report: Report,
  others: readonly string[] = [],
): string {
  const commit = project.qualifier && PLACEHOLDER.test(version) ? lastCommit(commitFact(project)) : undefined;
  if (commit === undefined) return version;
  if (commit.isCutOff)
    report(
      warning('qualifier-unknown', 'this clone is shallow, so the qualifier may differ from that of a full one', {
        file: project.file,
        help: 'run `git fetch --unshallow`, or have CI fetch the whole history',
      }),
    );
  const variables = { format: project.qualifier!.format };
  const settings = evaluate(instructionsOf({}, { base: project.folder }), { scope: { variables } }, report);
  const own = settings.expand(`\${tstamp;\${format};UTC;${commit.time * 1000}}`, { file: project.file });
  const shape = (text: string): string => text.replace(/\d/g, '0');
  const latest = [own, ...others.filter((it) => shape(it) === shape(own))].sort().at(-1)!;
  return version.replace(PLACEHOLDER, `.${latest.replace(/[^\w-]/g, '_')}`);
}

/** The bundle's instructions, with its qualifier filled in. */
export function withQualifier(
  instructions: Instructions,
  planned: PlannedBundle,
  project: Project,
  report: Report,
): Instructions {
  const raw = qualifiedVersion(project, planned.version, report);
  if (raw === planned.version) return instructions;
  const key = 'Bundle-Version';
  return {
    ...instructions,
    definitions: new Map(instructions.definitions).set(key, { ...planned.versionPlace, key, raw }),
  };
}
