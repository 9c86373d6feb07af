import { join } from 'node:path';
import { BuildContext, openWorkspace } from '@nx-bnd/build';
import { tempFolder, type Files } from '../../test-support';
import { jarOf } from '../repository/test-support';
import { applicationDigest } from './application-digest';

const jar = (name: string, content = '') => jarOf({ 'Bundle-SymbolicName': name, 'Bundle-Version': '1' }, content);
const FILES: Files = {
  'cnf/build.bnd': '-plugin: aQute.lib.deployer.FileRepo;name=Files;location=${build}/repo',
  'cnf/repo/lib/lib-1.0.0.jar': jar('lib'),
  'own/bnd.bnd': 'Bundle-Version: 1',
  'app/fw.jar': jar('fw'),
  'app/port.txt': '80',
  'app/shared.bnd': '-runvm: -Da=b',
  'app/a.bndrun': `-include: shared.bnd\n-runfw: fw.jar;version=file\n-runbundles: own;version=latest
-runrequires: bnd.identity;id=lib\n-runproperties: port=\${cat;port.txt}`,
};

/** Each is made in a folder of its own, as in another checkout. */
async function digestWith(files: Files) {
  const root = tempFolder({ ...FILES, ...files });
  const workspace = await openWorkspace(root, { connectionSettings: 'false', offline: true }, ['own']);
  return applicationDigest(new BuildContext(workspace, () => undefined), join(root, 'app/a.bndrun'));
}

test.each<[string, Files, boolean]>([
  ['another checkout', {}, false],
  ['a comment', { 'app/shared.bnd': '# why\n-runvm: -Da=b' }, false],
  ["building the workspace's bundle, which Nx hashes itself", { 'own/generated/own.jar': jar('own') }, false],
  ['an included file', { 'app/shared.bnd': '-runvm: -Da=c' }, true],
  ['a file that a macro reads', { 'app/port.txt': '81' }, true],
  ["the framework's content", { 'app/fw.jar': jar('fw', 'patched') }, true],
  ["a repository's bundle, under the same version", { 'cnf/repo/lib/lib-1.0.0.jar': jar('lib', 'patched') }, true],
  ['a new bundle in a repository', { 'cnf/repo/new/new-1.0.0.jar': jar('new') }, true],
])('the digest after %s', async (_, files, changes) => {
  const [before, after] = [await digestWith({}), await digestWith(files)];
  expect(after).toMatch(/^[\da-f]{64}$/);
  expect(after !== before).toBe(changes);
});

test('a file with an error has no digest', async () => {
  expect(await digestWith({ 'app/shared.bnd': '-runvm: ${error;not yet}' })).toBeUndefined();
});
