import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readFileSync, realpathSync, rmSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { isolatedEnv, ROOT, run, tempFolder, writeFiles, type Files } from '../../test-support';
import { npmPackages } from '../../test-support/npm-packages';
import { sharedFolder } from './once';

/** The package as it is published, beside links to the libraries that it declares and to no others. */
function installation() {
  const folder = sharedFolder('installation', (staging) => {
    const modules = join(staging, 'node_modules');
    const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
    for (const part of ['package.json', ...manifest.files])
      cpSync(join(ROOT, part), join(modules, 'nx-bnd', part), { recursive: true });
    const release = process.env.NX_BND_TEST_NX;
    const otherNx = release && npmPackages(`nx@${release}`, `@nx/devkit@${release}`);
    for (const name of Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies })) {
      mkdirSync(dirname(join(modules, name)), { recursive: true });
      const source = (name in manifest.peerDependencies && otherNx) || join(ROOT, 'node_modules');
      symlinkSync(realpathSync(join(source, name)), join(modules, name), 'junction');
    }
  });
  return join(folder, 'node_modules');
}

export interface WorkspaceSetup {
  /** The plugin's options in `nx.json`. `false` leaves the plugin unregistered. */
  plugin?: object | false;
  /** For every command. `undefined` removes a variable. */
  env?: NodeJS.ProcessEnv;
  /** `false` leaves out `node_modules`, for tests that install for themselves. */
  install?: boolean;
  /** The name of the workspace's folder. */
  name?: string;
}

/** A new Nx workspace outside the checkout, with a home folder of its own. Making one takes milliseconds. */
export class NxWorkspace {
  readonly root: string;
  readonly env: NodeJS.ProcessEnv;

  constructor(files: Files = {}, { plugin = {}, env = {}, install = true, name = 'workspace' }: WorkspaceSetup = {}) {
    this.root = join(tempFolder(), name);
    this.env = isolatedEnv({
      // Keeps Nx from looking for a newer release of itself.
      NX_USE_LOCAL: 'true',
      // Shows the output of tasks that succeed, too.
      NX_DEFAULT_OUTPUT_STYLE: 'static',
      // Saves three processes in each run.
      NX_ISOLATE_PLUGINS: 'false',
      // On GitHub, Nx would fold the output that tests read.
      NX_SKIP_LOG_GROUPING: 'true',
      ...env,
    });
    const plugins = plugin ? [{ plugin: 'nx-bnd', options: plugin }] : [];
    this.write({
      'package.json': JSON.stringify({ name: 'workspace', private: true }),
      'nx.json': JSON.stringify({ analytics: false, neverConnectToCloud: true, plugins }),
      '.gitignore': 'node_modules\n.nx\ntarget\ngenerated\n',
      ...files,
    });
    if (install) symlinkSync(installation(), this.path('node_modules'), 'junction');
  }

  get home() {
    return this.env.HOME!;
  }

  path(file: string) {
    return join(this.root, file);
  }

  write(files: Files) {
    writeFiles(this.root, files);
  }

  read(file: string) {
    return readFileSync(this.path(file), 'utf8');
  }

  exists(file: string) {
    return existsSync(this.path(file));
  }

  remove(file: string) {
    rmSync(this.path(file), { recursive: true });
  }

  /** Replaces text that must be there. */
  edit(file: string, from: string | RegExp, to: string) {
    const [before, after] = [this.read(file), this.read(file).replace(from, () => to)];
    if (after === before) throw new Error(`${file} does not hold ${from}`);
    this.write({ [file]: after });
  }

  git(...args: string[]) {
    const identity = ['-c', 'user.name=Test', '-c', 'user.email=test@example.com', '-c', 'init.defaultBranch=main'];
    return execFileSync('git', [...identity, ...args], { cwd: this.root, env: this.env, encoding: 'utf8' });
  }

  /** The script of the `nx` command, for tests that spawn it themselves, with `root` and `env`. */
  get nxScript() {
    const { bin } = JSON.parse(this.read('node_modules/nx/package.json'));
    return join(this.root, 'node_modules/nx', bin.nx);
  }

  /** Runs `nx`, which may fail. A string is split at spaces. `output` is both streams, without colours. */
  async tryNx(args: string | string[], env: NodeJS.ProcessEnv = {}) {
    const words = typeof args === 'string' ? args.split(' ') : args;
    const options = { cwd: this.root, env: { ...this.env, ...env } };
    const { status, stdout, stderr } = await run(process.execPath, [this.nxScript, ...words], options);
    const output = stripVTControlCharacters(stdout + stderr);
    return { status, stdout, output, cached: tasksFromCache(output) };
  }

  /** As `tryNx`, but a failure throws with the output. */
  async nx(args: string | string[], env: NodeJS.ProcessEnv = {}) {
    const result = await this.tryNx(args, env);
    if (result.status !== 0) throw new Error(`nx ${args} ended with status ${result.status}:\n${result.output}`);
    return result;
  }

  /** Runs `work` with Nx's daemon on, and stops the daemon afterwards. */
  async withDaemon(work: () => Promise<void>) {
    const before = { ...this.env };
    Object.assign(this.env, { NX_DAEMON: 'true', NX_ISOLATE_PLUGINS: 'true', CI: 'true' });
    try {
      await work();
    } finally {
      await this.tryNx('daemon --stop');
      Object.assign(this.env, { CI: undefined }, before);
    }
  }
}

/** The ids of the tasks that Nx says it took from a cache, sorted. */
function tasksFromCache(output: string) {
  const hits = output.matchAll(/nx run (\S+).*\[(?:local cache|remote cache|existing outputs match the cache)/g);
  return [...new Set([...hits].map(([, task]) => task))].sort();
}
