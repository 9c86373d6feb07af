import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { collect } from '@nx-bnd/diagnostics';
import { isFolder } from '@nx-bnd/files';
import { instructionsOf, loadInstructions, type Input } from '@nx-bnd/instructions';
import { dryScope, type RunFile } from '@nx-bnd/project';
import type { Cnf } from './cnf';
import type { RemoteIncludes } from './remote-includes';

/** The `.bndrun` files right in `folder`. What is wrong with one is reported when it is run. */
export async function runFilesIn(folder: string, cnf: Cnf, remote: RemoteIncludes): Promise<RunFile[]> {
  const names = isFolder(folder) ? readdirSync(folder).filter((name) => name.endsWith('.bndrun')) : [];
  const runFiles: RunFile[] = [];
  for (const name of names.sort()) {
    const file = join(folder, name);
    const inputs: Input[] = [];
    const options = { parent: cnf.instructions, scope: dryScope(), track: (it: Input) => void inputs.push(it) };
    const { value } = await collect((ignore) =>
      loadInstructions(file, { ...options, fetchUrl: remote.fetcher(ignore) }, ignore),
    );
    const instructions = value ?? { ...instructionsOf({}, { base: folder, parent: cnf.instructions }), file };
    runFiles.push({ instructions, inputs: inputs.map((input) => remote.settle(input)) });
  }
  return runFiles;
}
