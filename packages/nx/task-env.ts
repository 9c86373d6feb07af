import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import type { ExecutorContext, Target } from '@nx/devkit';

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
  if (!hasOwnFiles) return {};
  const { getGraphTimeDotEnvForTask } = await import('@nx/devkit/internal');
  const env = getGraphTimeDotEnvForTask(folder, target.target, target.configuration);
  return Object.fromEntries(Object.entries(env).filter(([name, value]) => process.env[name] !== value));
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
