import { readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { BuildContext, BuiltBundle } from '@nx-bnd/build';
import { buildBundle, bundleVersionOf, fixUp, symbolicNameOf, writeBundle, type Bundle } from '@nx-bnd/bundler';
import { at, fail, hasErrors, info, type Diagnostic, type Outcome, type Report } from '@nx-bnd/diagnostics';
import { isFile, isFolder } from '@nx-bnd/files';
import {
  evaluate,
  loadInstructions,
  resolvePath,
  type Instructions,
  type Settings,
  type Track,
} from '@nx-bnd/instructions';
import { claimFile, earlierJar } from '@nx-bnd/outputs';
import type { WorkspaceOptions } from '@nx-bnd/project';
import { Outputs } from '@nx-bnd/resources';

/** Most files need no repository, so the packages for those are loaded only when one does. */
function lazyContext(file: string, options: WorkspaceOptions, report: Report): () => Promise<BuildContext> {
  let context: Promise<BuildContext> | undefined;
  const open = async (): Promise<BuildContext> => {
    const workspace = await import('@nx-bnd/build');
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

interface LoneFile {
  /** For a first look. Its diagnostics are dropped, since the bundler reports them again. */
  readonly settings: Settings;
  /** The files that the instructions have read so far, the `.bnd` file and its includes among them. */
  readonly inputs: ReadonlySet<string>;
  calculate(output?: string): Promise<Outcome<Bundle>>;
}

async function openLoneFile(file: string, options: WorkspaceOptions, report: Report): Promise<LoneFile> {
  const context = lazyContext(file, options, report);
  const find = async (url: string, instructions?: Instructions): Promise<string | undefined> =>
    (await context()).repositoriesOf(instructions).download(url);
  const fetchUrl = async (url: string): Promise<Buffer | undefined> => {
    const path = await find(url);
    return path === undefined ? undefined : readFileSync(path);
  };
  const inputs = new Set<string>();
  const track: Track = (input) => void (input.kind === 'file' && inputs.add(input.path));
  const loading: Diagnostic[] = [];
  const instructions = await loadInstructions(file, { fetchUrl, track }, (it) => loading.push(it));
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
  const calculate = async (output?: string): Promise<Outcome<Bundle>> => {
    const built = await buildBundle({ instructions, scope, download, track, output });
    const diagnostics = [...fixUp(loading, settings), ...built.diagnostics];
    return { value: hasErrors(diagnostics) ? undefined : built.value, diagnostics };
  };
  return { settings, inputs, calculate };
}

/** The bundle of a `.bnd` file on its own, with no defaults, as under bnd's builder. Nothing is written. */
export async function calculateLoneFile(
  file: string,
  options: WorkspaceOptions,
  report: Report,
): Promise<Bundle | undefined> {
  const { value, diagnostics } = await (await openLoneFile(file, options, report)).calculate();
  diagnostics.forEach(report);
  return value;
}

export async function buildLoneFile(
  file: string,
  output: string | undefined,
  options: WorkspaceOptions,
  report: Report,
): Promise<BuiltBundle | undefined> {
  const { settings, inputs, calculate } = await openLoneFile(file, options, report);
  const expected =
    output ?? outputOf(settings, { symbolicName: symbolicNameOf(settings), version: bundleVersionOf(settings) });
  const first = await calculate(expected);
  const path = output ?? (first.value ? outputOf(settings, first.value) : expected);
  // A manifest among the resources can change the JAR's name. The first try may then have packed the previous JAR.
  const { value: bundle, diagnostics } = path !== expected && isFile(path) ? await calculate(path) : first;
  diagnostics.forEach(report);
  if (bundle === undefined) return undefined;
  const outputs = new Outputs([path]);
  for (const input of inputs) outputs.refuse(input, { file });
  // Where `-output` gives the file's name, the bundle there may since have been renamed.
  const isNamed = settings.get('-output')?.trim().endsWith(basename(path)) === true;
  const own = bundle.manifest?.main.has('Bundle-SymbolicName') ? bundle.symbolicName : undefined;
  const leftovers = earlierJar((name) => name === own || (isNamed && name !== undefined));
  if (output === undefined) at({ file }, () => claimFile({ kind: 'file', path, leftovers }));
  await writeBundle(bundle, path);
  return { symbolicName: bundle.symbolicName, version: bundle.version, path };
}
