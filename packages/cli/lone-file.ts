import { readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import {
  buildBundle,
  bundleVersionOf,
  fixUp,
  symbolicNameOf,
  writeBundle,
  type Bundle,
  type BundleRequest,
} from '@nx-bnd/bundler';
import { fail, hasErrors, info, type Diagnostic, type Report } from '@nx-bnd/diagnostics';
import { isFolder } from '@nx-bnd/files';
import { evaluate, loadInstructions, resolvePath, type Instructions, type Settings } from '@nx-bnd/instructions';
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
function outputOf(given: Settings, { symbolicName, version }: Pick<Bundle, 'symbolicName' | 'version'>): string {
  const variables = { '@bsn': symbolicName, '@version': version };
  const settings = given.with({ variables, macros: { bsn: () => symbolicName } });
  const written = settings.get('-output')?.trim();
  const output = resolvePath(settings.base, written || '.');
  if (written && !isFolder(output) && !/[/\\]$/.test(written)) return output;
  const mask = settings.get('-outputmask')?.trim();
  return mask ? resolvePath(output, mask) : join(output, basename(`${symbolicName}.jar`));
}

interface Calculated {
  readonly bundle: Bundle;
  readonly settings: Settings;
}

type Hints = Pick<BundleRequest, 'output'>;

/** `hints` tell the bundler early where the JAR will go, which is quicker for a large one. */
async function calculate(
  file: string,
  options: WorkspaceOptions,
  report: Report,
  hints?: (settings: Settings) => Hints,
): Promise<Calculated | undefined> {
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
  const settings = evaluate(instructions, { scope }, () => undefined);
  const built = await buildBundle({ instructions, scope, download, ...hints?.(settings) });
  const diagnostics = [...fixUp(loading, settings), ...built.diagnostics];
  diagnostics.forEach(report);
  return built.value === undefined || hasErrors(diagnostics) ? undefined : { bundle: built.value, settings };
}

/** The bundle of a `.bnd` file on its own, with no defaults, as under bnd's builder. Nothing is written. */
export async function calculateLoneFile(
  file: string,
  options: WorkspaceOptions,
  report: Report,
): Promise<Bundle | undefined> {
  return (await calculate(file, options, report))?.bundle;
}

export async function buildLoneFile(
  file: string,
  output: string | undefined,
  options: WorkspaceOptions,
  report: Report,
): Promise<BuiltBundle | undefined> {
  const expected = (settings: Settings): string =>
    output ?? outputOf(settings, { symbolicName: symbolicNameOf(settings), version: bundleVersionOf(settings) });
  const calculated = await calculate(file, options, report, (settings) => ({ output: expected(settings) }));
  if (calculated === undefined) return undefined;
  const { bundle, settings } = calculated;
  const path = output ?? outputOf(settings, bundle);
  await writeBundle(bundle, path);
  return { symbolicName: bundle.symbolicName, version: bundle.version, path };
}
