import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { ExecutorContext, Target } from '@nx/devkit';
import { isFile } from '@nx-bnd/files';

export type Variables = Readonly<Record<string, string | undefined>>;

/** Nx loads these into every process. */
const ROOT_FILES = ['.env', '.local.env', '.env.local'];
const DOT_ENV = /^\.env(\.|$)|^\..*\.env$/;

/**
 * What a task's own `.env` files change about the environment. Nx hashes the task with them, but starts a batch
 * without them, so a batch must apply them or its results would be cached under the wrong key.
 */
export async function ownVariables(context: ExecutorContext, target: Target): Promise<Variables> {
  const { root: folder } = context.projectsConfigurations.projects[target.project];
  const dotEnvFiles = (path: string): string[] => readdirSync(path).filter((name) => DOT_ENV.test(name));
  const hasOwnFiles =
    dotEnvFiles(join(context.root, folder)).length > 0 ||
    rootFiles(context, () => dotEnvFiles(context.root)).some((name) => !ROOT_FILES.includes(name));
  if (!hasOwnFiles || process.env.NX_LOAD_DOT_ENV_FILES === 'false') return {};
  const env = { ...process.env } as Record<string, string>;
  // What the root's files gave this process must not hide what a project's files say.
  for (const name of ROOT_FILES)
    for (const [variable, value] of Object.entries(await loaded([join(context.root, name)], {})))
      if (env[variable] === value) delete env[variable];
  const names = fileNamesFor(target);
  await loaded(
    [folder, '.'].flatMap((it) => names.map((name) => join(context.root, it, name))),
    env,
  );
  return Object.fromEntries(Object.entries(env).filter(([name, value]) => process.env[name] !== value));
}

/** In the order of Nx's guide "Define Environment Variables": the first to define a variable wins. */
function fileNamesFor({ target, configuration }: Target): string[] {
  const kinds = [...(configuration ? [`${target}.${configuration}`, configuration] : []), target];
  const ofKind = (it: string): string[] => [`.env.${it}.local`, `.env.${it}`, `.${it}.local.env`, `.${it}.env`];
  return [...kinds.flatMap(ofKind), '.env.local', '.local.env', '.env'];
}

/** Adds to `env` what it lacks, with the libraries that Nx itself uses. */
async function loaded(files: readonly string[], env: Record<string, string>): Promise<Record<string, string>> {
  const [{ parse }, { expand }] = await Promise.all([import('dotenv'), import('dotenv-expand')]);
  const parsed = Object.assign(
    {},
    ...files
      .filter(isFile)
      .map((file) => parse(readFileSync(file)))
      .reverse(),
  );
  expand({ parsed, processEnv: Object.assign(env, { ...parsed, ...env }) });
  return env;
}

const rootFilesByRun = new WeakMap<ExecutorContext, string[]>();

function rootFiles(context: ExecutorContext, list: () => string[]): string[] {
  if (!rootFilesByRun.has(context)) rootFilesByRun.set(context, list());
  return rootFilesByRun.get(context)!;
}

export async function* withVariables<T>(variables: Variables, work: AsyncIterable<T>): AsyncGenerator<T> {
  const before = { ...process.env };
  Object.assign(process.env, variables);
  try {
    yield* work;
  } finally {
    for (const name of Object.keys(variables))
      if (name in before) process.env[name] = before[name];
      else delete process.env[name];
  }
}
