import Module from 'node:module';
import { join } from 'node:path';
import type * as Main from './main';

// Node 22.8 and later can keep compiled code between runs. That covers only what is loaded after this call.
(Module as { enableCompileCache?: () => unknown }).enableCompileCache?.();

/** These need no terminal, and are run many times a day. */
function suitsDaemon([command, ...rest]: readonly string[]): boolean {
  return ['build', 'baseline'].includes(command) && !rest.some((it) => /^(--watch|-[a-z]*w)/.test(it));
}

async function run(args: readonly string[]): Promise<void> {
  const worker = join(__dirname, 'packages/commands.worker.js');
  const daemon = suitsDaemon(args) ? await import('@nx-bnd/daemon') : undefined;
  // Whatever keeps it from being handed over, the command comes across itself if it matters.
  const exitCode = await daemon?.handOver(worker, args).catch(() => undefined);
  if (exitCode !== undefined) return void (process.exitCode = exitCode);
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- an import would be loaded before the call above
  await (require(join(__dirname, 'main.js')) as typeof Main).main(args);
}

void run(process.argv.slice(2));
