import { readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import type { ProjectConfiguration } from '@nx/devkit';
import { stepTargets, type StepTargets } from './configured';
import type { TargetNames } from './options';

/**
 * The steps that a `project.json` configures by hand. Nx merges that file only after the plugin has run,
 * but its options decide what the inferred targets read and write.
 */
export async function configuredSteps(root: string, file: string, names: TargetNames): Promise<StepTargets> {
  const text = readFileSync(join(root, file), 'utf8');
  if (!text.includes('"targets"')) return {};
  const project = await parse(text);
  const folder = posix.dirname(file);
  const interpolate = (_key: string, value: unknown): unknown =>
    typeof value === 'string'
      ? value
          .replace(/^\{workspaceRoot\}\/?/, '')
          .replaceAll('{projectRoot}', () => folder)
          .replaceAll('{projectName}', () => project?.name ?? posix.basename(folder))
      : value;
  const targets = Object.entries(project?.targets ?? {}).filter(([, target]) => target?.constructor === Object);
  return JSON.parse(JSON.stringify(stepTargets(Object.fromEntries(targets), names)), interpolate);
}

export async function parse(text: string): Promise<ProjectConfiguration | undefined> {
  try {
    return JSON.parse(text);
  } catch {
    try {
      return (await import('@nx/devkit')).parseJson(text); // It may have comments.
    } catch {
      return undefined; // Nx reports the file itself.
    }
  }
}
