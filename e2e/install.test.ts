import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { headersOf, ROOT, run, tempFolder, testWith } from '../test-support';
import { npm } from '../test-support/npm-packages';
import { NxWorkspace } from './support';

const test = testWith('git');
jest.setTimeout(600_000);

/** A repository of the checkout's files as they are now. Packing in the checkout would rebuild dist/ under other tests. */
function copyOfCheckout() {
  const copy = new NxWorkspace({}, { install: false, name: 'nx-bnd' });
  const listing = execFileSync('git', ['ls-files', '-z', '-co', '--exclude-standard'], { cwd: ROOT, encoding: 'utf8' });
  for (const file of listing.split('\0').filter((it) => it && existsSync(join(ROOT, it))))
    cpSync(join(ROOT, file), copy.path(file));
  copy.git('init', '-q');
  copy.git('add', '.');
  copy.git('commit', '-qm', 'All');
  return copy;
}

const SOURCES = {
  'npm pack': async () => {
    const { root } = copyOfCheckout();
    symlinkSync(join(ROOT, 'node_modules'), join(root, 'node_modules'), 'junction');
    const destination = tempFolder();
    const printed = npm(root, 'pack', '--silent', '--pack-destination', destination);
    return join(destination, printed.trim().split('\n').at(-1)!);
  },
  'a git+file URL': async () => `git+${pathToFileURL(copyOfCheckout().root)}`,
};

test.each(Object.entries(SOURCES))('installed from %s, it generates, builds and caches a bundle', async (_, source) => {
  const env = { NX_ISOLATE_PLUGINS: undefined, NX_DEFAULT_OUTPUT_STYLE: undefined };
  const workspace = new NxWorkspace({}, { install: false, plugin: false, env });
  const { version } = JSON.parse(readFileSync(join(ROOT, 'node_modules/nx/package.json'), 'utf8'));
  npm(workspace.root, 'install', '-D', `nx@${version}`, `@nx/devkit@${version}`, await source());

  await workspace.nx('g nx-bnd:init');
  await workspace.nx('g nx-bnd:bundle libs/shop --kind=library');
  expect((await workspace.nx('run shop:bundle')).cached).toEqual([]);
  const built = readFileSync(workspace.path('libs/shop/target/shop.jar'));
  expect(await headersOf(built)).toMatchObject({
    'Bundle-SymbolicName': 'shop',
    'Export-Package': expect.stringMatching(/^shop;/),
  });

  workspace.remove('libs/shop/target');
  expect((await workspace.nx('run shop:bundle')).cached).toEqual(['shop:bundle', 'shop:compile']);
  expect(readFileSync(workspace.path('libs/shop/target/shop.jar'))).toEqual(built);

  const printed = await run(workspace.path('node_modules/.bin/nx-bnd'), ['print', 'libs/shop/target/shop.jar'], {
    cwd: workspace.root,
    env: workspace.env,
  });
  expect(printed.stdout).toContain('Bundle-SymbolicName');
  expect(workspace.read('node_modules/nx-bnd/dist/index.d.ts')).toMatch(/PluginOptions/);
});
