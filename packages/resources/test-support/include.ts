import { join } from 'node:path';
import { openArchive } from '@nx-bnd/archive';
import { collect } from '@nx-bnd/diagnostics';
import { evaluate, loadInstructions, type Input } from '@nx-bnd/instructions';
import { tempFolder, type Files } from '../../../test-support';
import { expandPreprocessed, includeResources, type IncludeRequest } from '..';

export async function settingsIn(folder: string, inputs: Input[] = []) {
  const instructions = await loadInstructions(join(folder, 'bnd.bnd'), {}, () => {});
  return evaluate(instructions, { track: (input) => inputs.push(input), env: { OVEN: 'gas' } }, () => {});
}

/** Follows `bnd` in a new folder that holds `files`. `jars` there make the class path. */
export async function include(
  bnd: string,
  files: Files = {},
  more: Partial<IncludeRequest> & { jars?: string[]; folder?: string } = {},
) {
  const folder = more.folder ?? tempFolder({ ...files, 'bnd.bnd': bnd });
  const inputs: Input[] = [];
  const { value, diagnostics } = await collect(async (report) => {
    const settings = await settingsIn(folder, inputs);
    const classpath = (more.jars ?? []).map((jar) => openArchive(join(folder, jar)));
    const { entries } = await includeResources({ settings, classpath, existing: new Map(), ...more }, report);
    return Array.from(expandPreprocessed(entries, settings), ([path, entry]) => [path, entry.read()] as const);
  });
  return {
    folder,
    inputs,
    diagnostics,
    problems: diagnostics.map(({ severity, code }) => `${severity} ${code}`),
    bytes: Object.fromEntries(value ?? []),
    texts: Object.fromEntries((value ?? []).map(([path, bytes]) => [path, bytes.toString()])),
  };
}
