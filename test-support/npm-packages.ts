import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { programCall, programsOnPath } from '@nx-bnd/files';

const STORE = join(__dirname, '../node_modules/.cache/nx-bnd-test-packages');

/** The user's own settings, which say where packages come from, without what `npm test` says of this checkout. */
export function packageManagerEnv(): NodeJS.ProcessEnv {
  const inherited = Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local)/.test(name));
  return { ...Object.fromEntries(inherited), NX_DAEMON: 'false', NX_NO_CLOUD: 'true' };
}

/** Returns what it printed, and throws if it fails. */
export function npm(cwd: string, ...given: string[]) {
  const quiet = ['--prefer-offline', '--no-audit', '--no-fund'];
  const { program, args, options } = programCall(programsOnPath('npm', process.env).next().value!, [
    ...given,
    ...quiet,
  ]);
  const { status, stdout, stderr } = spawnSync(program, args, {
    ...options,
    cwd,
    env: packageManagerEnv(),
    encoding: 'utf8',
  });
  if (status !== 0) throw new Error(`npm ${given.join(' ')} failed:\n${stdout}${stderr}`);
  return stdout;
}

/** A `node_modules` folder with what `npm install` makes of these arguments. It is kept between runs. */
export function npmPackages(...args: string[]) {
  const folder = join(STORE, args.join('_').replace(/[^\w.@]+/g, '-'));
  if (!existsSync(folder)) {
    mkdirSync(STORE, { recursive: true });
    const staging = mkdtempSync(join(STORE, 'staging-'));
    try {
      writeFileSync(join(staging, 'package.json'), '{}');
      npm(staging, 'install', ...args);
      if (!existsSync(folder)) renameSync(staging, folder);
    } finally {
      rmSync(staging, { recursive: true, force: true });
    }
  }
  return join(folder, 'node_modules');
}
