import { join, relative } from 'node:path';
import { collect, type Diagnostic, type Report } from '@nx-bnd/diagnostics';
import { tempFolder, type Files } from '../../../test-support';
import { evaluate, loadInstructions, type Input, type LoadOptions, type Settings } from '..';

/** Loads the first of `files`, and runs `ask` on its settings. */
export async function read<T>(files: Files, ask: (settings: Settings, report: Report) => T, options: LoadOptions = {}) {
  const folder = tempFolder(files);
  const inputs: Input[] = [];
  const all = { env: {}, track: (input: Input) => void inputs.push(input), ...options };
  const { value, diagnostics } = await collect(async (report) => {
    const instructions = await loadInstructions(join(folder, Object.keys(files)[0]), all, report);
    return ask(evaluate(instructions, all, report), report);
  });
  const brief = ({ severity, code, file, line }: Diagnostic) =>
    `${severity} ${code} ${file && relative(folder, file)}:${line}`;
  return { value, diagnostics, problems: diagnostics.map(brief), inputs, folder };
}

/** The value of the key `it` in a file with this text. */
export function valueOf(text: string, files: Files = {}, options?: LoadOptions) {
  return read({ 'a.bnd': text, ...files }, (settings) => settings.get('it'), options);
}
