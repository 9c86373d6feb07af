import { readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { buildBundle, fixUp, writeBundle, type Bundle } from '@nx-bnd/bundler';
import { fail, hasErrors, info, type Diagnostic, type Report } from '@nx-bnd/diagnostics';
import { isFolder } from '@nx-bnd/files';
import { evaluate, loadInstructions, resolvePath, type Instructions, type Scope } from '@nx-bnd/instructions';
import type { BuildContext, BuiltBundle, WorkspaceOptions } from '@nx-bnd/workspace';

/** Most files need no repository, so the packages for those are loaded only when one does. */
function lazyContext(file: string, options: WorkspaceOptions, report: Report): () => Promise<BuildContext> {
  let context: Promise<BuildContext> | undefined;
  const open = async (): Promise<BuildContext> => {
    const workspace = await import('@nx-bnd/workspace');
    return new workspace.BuildContext(await workspace.openWorkspaceAround(file, options), report);
  };
  return () => (context ??= open());
}

/** `-output` is the JAR or its folder, and `-outputmask` its name. */
function outputOf(instructions: Instructions, { symbolicName, version }: Bundle, scope: Scope, report: Report): string {
  const variables = { '@bsn': symbolicName, '@version': version };
  const settings = evaluate(instructions, { scope }, report).with({ variables, macros: { bsn: () => symbolicName } });
  const written = settings.get('-output')?.trim();
  const output = resolvePath(settings.base, written || '.');
  if (written && !isFolder(output) && !/[/\\]$/.test(written)) return output;
  const mask = settings.get('-outputmask')?.trim();
  return mask ? resolvePath(output, mask) : join(output, basename(`${symbolicName}.jar`));
}

/** Builds a `.bnd` file on its own, with no defaults, as bnd's builder does. */
export async function buildLoneFile(
  file: string,
  output: string | undefined,
  options: WorkspaceOptions,
  report: Report,
): Promise<BuiltBundle | undefined> {
  const context = lazyContext(file, options, report);
  const find = async (url: string, instructions?: Instructions): Promise<string | undefined> =>
    (await context()).repositoriesOf(instructions).download(url);
  const fetchUrl = async (url: string): Promise<Buffer | undefined> => {
    const path = await find(url);
    return path === undefined ? undefined : readFileSync(path);
  };
  const loading: Diagnostic[] = [];
  const instructions = await loadInstructions(file, { fetchUrl }, (it) => loading.push(it));
  const download = async (url: string): Promise<string> =>
    (await find(url, instructions)) ??
    fail('classpath-missing', `${url} does not exist`, { file, help: 'correct the address' });
  const usesRepo = [...instructions.definitions.values()].some(({ raw }) => /\$.repo;/.test(raw));
  const scope = usesRepo ? { macros: { repo: (await (await context()).scope(instructions)).macros!.repo } } : {};

  const buildpath = instructions.definitions.get('-buildpath');
  if (buildpath || (basename(file) === 'bnd.bnd' && isFolder(join(dirname(file), 'src'))))
    report(
      info('lone-file', 'a file is built on its own: nothing is compiled, and -buildpath is not read', {
        file: buildpath?.file ?? file,
        line: buildpath?.line,
        help: 'to build the project, name its folder',
      }),
    );
  const built = await buildBundle({ instructions, scope, download });
  const bundle = built.value;
  const settings = evaluate(instructions, { scope }, () => undefined);
  const diagnostics = [...fixUp(loading, settings), ...built.diagnostics];
  diagnostics.forEach(report);
  if (bundle === undefined || hasErrors(diagnostics)) return undefined;
  const path = output ?? outputOf(instructions, bundle, scope, report);
  await writeBundle(bundle, path);
  return { symbolicName: bundle.symbolicName, version: bundle.version, path };
}
