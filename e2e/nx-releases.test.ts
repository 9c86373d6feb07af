import { cpSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { headersOf, ROOT, run, tempFolder, unzip } from '../test-support';
import { npm, npmPackages, packageManagerEnv } from '../test-support/npm-packages';
import { NxWorkspace } from './support';

jest.setTimeout(900_000);

/** Pairs of a release of Nx and a package manager. install.test.ts has the checkout's own Nx with npm. */
const INSTALLS = (process.env.NX_BND_TEST_INSTALLS ?? '22.0.0:pnpm 23.0.0:yarn').split(' ').map((it) => it.split(':'));

/** Each is installed from npm: its package, its script, and its arguments for adding packages. */
const MANAGERS: Record<string, [name: string, script: string, ...add: string[]]> = {
  pnpm: ['pnpm@10', 'pnpm/bin/pnpm.cjs', 'add', '-D', '--prefer-offline'],
  yarn: ['yarn@1', 'yarn/bin/yarn.js', 'add', '-D', '--prefer-offline', '--non-interactive'],
  berry: ['@yarnpkg/cli-dist@4', '@yarnpkg/cli-dist/bin/yarn.js', 'add', '-D'],
};

/** Of the build that the other tests use. Packing the checkout would rebuild dist/ under them. */
function tarball() {
  const { scripts: _, ...manifest } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  const folder = tempFolder({ 'package.json': JSON.stringify(manifest) });
  cpSync(join(ROOT, 'dist'), join(folder, 'dist'), { recursive: true });
  return join(folder, npm(folder, 'pack', '--silent').trim());
}

async function install(workspace: NxWorkspace, manager: string, packages: string[]) {
  if (manager === 'npm') return void npm(workspace.root, 'install', '-D', ...packages);
  const [name, script, ...add] = MANAGERS[manager];
  const modules = npmPackages(name);
  // Nx starts the package manager itself.
  workspace.env.PATH = [join(modules, '.bin'), workspace.env.PATH].join(delimiter);
  const registry = npm(workspace.root, 'config', 'get', 'registry').trim();
  const own = {
    yarn: { YARN_REGISTRY: registry },
    berry: {
      YARN_NPM_REGISTRY_SERVER: registry,
      YARN_UNSAFE_HTTP_WHITELIST: new URL(registry).hostname,
      YARN_NODE_LINKER: 'node-modules',
      YARN_ENABLE_TELEMETRY: '0',
    },
  }[manager];
  const options = { cwd: workspace.root, env: { ...packageManagerEnv(), ...own } };
  const { status, stdout, stderr } = await run(process.execPath, [join(modules, script), ...add, ...packages], options);
  if (status !== 0) throw new Error(`${manager} failed:\n${stdout}${stderr}`);
}

test.each(INSTALLS)('Nx %s, installed by %s, builds, caches, and misses no change', async (release, manager) => {
  const env = { NX_ISOLATE_PLUGINS: undefined, NX_DEFAULT_OUTPUT_STYLE: undefined };
  const workspace = new NxWorkspace({}, { install: false, plugin: false, env });
  await install(workspace, manager, [`nx@${release}`, `@nx/devkit@${release}`, `nx-bnd@file:${tarball()}`]);
  await workspace.nx('g nx-bnd:init');
  await workspace.nx('g nx-bnd:bundle libs/shop --kind=library');
  workspace.write({
    '.gitignore': 'node_modules\n.nx\ntarget\nignored.txt\n.env\n',
    'libs/note/ignored.txt': 'first',
    'libs/note/bnd.bnd': '-includeresource: ignored.txt\n-resourceonly: true\n-buidlpath: misspelt',
    'libs/app/.env': 'FLAVOUR=lime',
    'libs/app/bnd.bnd': '-buildpath: note\n-includeresource: @note.jar!/ignored.txt\nFlavour: ${env;FLAVOUR}',
  });
  const app = workspace.path('libs/app/target/app.jar');
  const build = (...flags: string[]) => workspace.nx(['run-many', '-t', 'bundle', ...flags]);

  const first = await build();
  expect(first.output).toMatch(/nx-bnd: \d warnings? in .*note:bundle.*--output-style=static/);
  expect(await headersOf(workspace.path('libs/shop/target/shop.jar'))).toMatchObject({ 'Bundle-SymbolicName': 'shop' });
  expect(await headersOf(app)).toMatchObject({ Flavour: 'lime' });

  // In a batch, which late releases of Nx 22 form unasked, it stores a task under its key from before the batch.
  if (/^22(?!\.0)/.test(release)) await build();
  workspace.remove('libs/app/target');
  const second = await build('--output-style=static');
  expect(second.cached).toEqual(expect.arrayContaining(['app:bundle', 'note:bundle', 'shop:bundle', 'shop:compile']));
  expect(second.output).toContain('-buidlpath');

  // Before Nx 24, Nx itself would not see this file.
  workspace.write({ 'libs/note/ignored.txt': 'second' });
  await build('--batch');
  expect(String((await unzip(app)).get('ignored.txt'))).toBe('second');
  expect(await headersOf(app)).toMatchObject({ Flavour: 'lime' });

  workspace.write({ 'libs/note/bnd.bnd': '-includeresource: absent.txt' });
  const failed = await workspace.tryNx('run app:bundle --batch');
  expect(failed.status).not.toBe(0);
  expect(failed.output).toContain('error[resource-not-found]');
});
