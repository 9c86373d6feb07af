import { readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import type { BuildContext } from '@nx-bnd/build';
import { collect, redact, registerSecret, type Report } from '@nx-bnd/diagnostics';
import { isFile, isFolder } from '@nx-bnd/files';
import { evaluate, instructionsOf, loadInstructions, type Instructions, type Scope } from '@nx-bnd/instructions';
import type { Project } from '@nx-bnd/project';
import type { Invocation } from './command';
import { workspaceOptions } from './projects';

/** The instructions that `explain` and `macro` look at. */
export interface Subject {
  readonly instructions: Instructions;
  readonly scope: Scope;
}

const PASSWORD = /\b((?:password|passphrase)\s{0,20}=\s{0,20})("[^"]*"|'[^']*'|[^,;\s]+)/gi;

/** For every value that is printed. */
export function withoutSecrets(text: string): string {
  return redact(
    text.replace(PASSWORD, (whole, name: string, value: string) => (value.includes('${') ? whole : `${name}***`)),
  );
}

/** A password may also be printed under the key or the variable that it comes from. */
async function registerPasswords({ instructions, scope }: Subject): Promise<void> {
  const { value: clauses = [] } = await collect((quiet) =>
    evaluate(instructions, { scope }, quiet).merged('-connection-settings'),
  );
  for (const { params } of clauses) for (const [name, value] of params) if (/^pass/i.test(name)) registerSecret(value);
}

async function instructionsAt(
  path: string,
  project: Project | undefined,
  context: BuildContext,
  report: Report,
): Promise<Instructions> {
  const ofBundle = project?.bundles.find(
    ({ instructions }) => instructions.file === path || (project.module && isFolder(path)),
  );
  if (project && (isFolder(path) || path === project.file || ofBundle)) {
    project.diagnostics.forEach(report);
    return ofBundle?.instructions ?? project.settings.instructions;
  }
  const cnf = [join(path, 'cnf/build.bnd'), join(dirname(path), 'cnf/build.bnd')].find(
    (file) => isFolder(path) && isFile(file),
  );
  if (cnf) return (await context.load(cnf, () => undefined)).parent!;
  if (isFolder(path)) return instructionsOf({}, { base: path });
  if (path.endsWith('.bndrun')) return context.load(path, report);
  const fetchUrl = async (url: string): Promise<Buffer | undefined> => {
    const file = await context.repositoriesOf(undefined).download(url);
    return file === undefined ? undefined : readFileSync(file);
  };
  return loadInstructions(path, { fetchUrl }, report);
}

/** The project, workspace or file that the second argument names. `expression` may ask the repositories too. */
export async function openSubject(invocation: Invocation, expression?: string): Promise<Subject> {
  const { cwd, positionals, report } = invocation;
  const path = resolve(cwd, positionals[1] ?? '.');
  const { BuildContext, openWorkspaceAround, projectAt } = await import('@nx-bnd/build');
  const context = new BuildContext(await openWorkspaceAround(path, workspaceOptions(invocation)), report);
  const project = projectAt(context.workspace, path);
  const instructions = await instructionsAt(path, project, context, report);
  const asking = instructionsOf({ expression }, { base: instructions.base, parent: instructions });
  const { macros } = await context.scope(expression === undefined ? instructions : asking, project);
  const bundle = project?.bundles.find((it) => it.instructions === instructions);
  const subject = { instructions, scope: { macros: { ...macros, ...(bundle && { bsn: () => bundle.symbolicName }) } } };
  await registerPasswords(subject);
  return subject;
}
