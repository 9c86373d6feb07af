import { dirname, resolve } from 'node:path';
import { buildBundle, writeBundle } from '@nx-bnd/bundler';
import { displayPath } from '@nx-bnd/diagnostics';
import { loadInstructions } from '@nx-bnd/instructions';
import type { Command } from '../command';

const build: Command = {
  summary: 'Build the bundle of a .bnd file',
  usage: 'FILE.bnd',
  positionals: [1, 1],
  options: { output: { description: 'The JAR to write', value: 'X.jar', short: 'o' } },
  emptyFields: { bundles: [] },
  async run({ positionals, cwd, report, value }) {
    const file = resolve(cwd, positionals[0]);
    const { value: bundle, diagnostics } = await buildBundle({
      instructions: await loadInstructions(file, {}, report),
    });
    diagnostics.forEach(report);
    if (bundle === undefined) return {};
    const { symbolicName, version } = bundle;
    const path = resolve(cwd, value('output') ?? resolve(dirname(file), `${symbolicName}.jar`));
    await writeBundle(bundle, path);
    return {
      fields: { bundles: [{ symbolicName, version, path }] },
      text: `${symbolicName} ${version}: ${displayPath(path, cwd)}`,
    };
  },
};

export default build;
