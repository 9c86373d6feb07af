import { FsTree } from 'nx/src/generators/tree';
import { tempFolder, type Files } from '../../test-support';
import init from './generator';

async function initIn(files: Files) {
  const tree = new FsTree(tempFolder({ 'nx.json': '{}', ...files }), false);
  const finish = await init(tree, {});
  const log = jest.spyOn(console, 'log').mockImplementation(() => undefined);
  await (finish as () => Promise<void>)();
  const report = log.mock.calls.join('\n');
  log.mockRestore();
  return { report, ignored: tree.read('.gitignore', 'utf8') };
}

test.each([
  [undefined, '# npm and Nx\nnode_modules\n.nx/cache\n.nx/workspace-data\n'],
  ['bin/\r\n/node_modules/', 'bin/\r\n/node_modules/\r\n\r\n# npm and Nx\r\n.nx/cache\r\n.nx/workspace-data\r\n'],
  ['**/node_modules\n.nx/*\n', '**/node_modules\n.nx/*\n'],
])('init makes git ignore what npm and Nx write, after %j', async (before, after) => {
  expect((await initIn(before ? { '.gitignore': before } : {})).ignored).toBe(after);
});

test('init ends with the projects, what stands in their way, and the next command', async () => {
  const { report } = await initIn({
    'cnf/build.bnd': '',
    'cart/bnd.bnd': '-buildpath: till',
    'till/bnd.bnd': '-buildpath: cart',
    'shop/bnd.bnd': '',
  });
  expect(report).toContain('nx-bnd found 3 projects with 3 bundles: cart, shop, till');
  expect(report).toContain('2 projects: cannot be built');
  expect(report).toContain('Next: npx nx run-many -t bundle');
  expect((await initIn({})).report).toContain('Next: npx nx g nx-bnd:bundle');
});
