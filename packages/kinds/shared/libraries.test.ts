import { join } from 'node:path';
import { BuildContext } from '@nx-bnd/build';
import { zipOf, type Files } from '../../../test-support';
import { brief, discover, isolateProcess } from '../../build/test-support';

beforeAll(isolateProcess);

async function workspace(files: Files) {
  const library = (version: string) =>
    zipOf({
      'META-INF/MANIFEST.MF': `Bundle-ManifestVersion: 2\nBundle-SymbolicName: r\nBundle-Version: ${version}\nProvide-Capability: bnd.library;bnd.library=rules;version:Version=${version};path=lib\n`,
      'lib/workspace.bnd': 'X-Workspace: library\nX-Shared: library',
      'lib/project.bnd': `X-Version: ${version}\nX-Own: library\nX-Shared: library\nX-Text: \${cat;\${.}/text}`,
      'lib/bndrun.bnd': '-runee: JavaSE-17',
      'lib/other.bnd': 'X-Version: other',
      'lib/text': 'words',
    });
  return discover({
    'cnf/lib/r/r-1.0.0.jar': await library('1.0.0'),
    'cnf/lib/r/r-2.0.0.jar': await library('2.0.0'),
    'cnf/ext/lib.bnd': '-plugin: aQute.lib.deployer.FileRepo; name=Lib; location=${build}/lib\n-library: rules',
    'cnf/build.bnd': 'X-Shared: cnf',
    ...files,
  });
}

test('a library loses to the file that names it, and wins over what that inherits', async () => {
  const {
    root,
    workspace: opened,
    project,
  } = await workspace({
    'a/bnd.bnd': '-library: rules\nX-Own: own',
    'a/app.bndrun': '-library: rules',
    'b/bnd.bnd': '',
  });
  const values = (name: string) =>
    ['Workspace', 'Shared', 'Own', 'Text'].map((key) => project(name).settings.get(`X-${key}`));
  expect(values('a')).toEqual(['library', 'library', 'own', 'words']);
  expect(values('b')).toEqual(['library', 'cnf', undefined, undefined]);
  const run = await new BuildContext(opened, () => undefined).load(join(root, 'a/app.bndrun'), () => undefined);
  expect(run.definitions.get('-runee')?.raw).toBe('JavaSE-17');
});

test.each([
  ['rules', '2.0.0', []],
  ['rules;version=@1', '1.0.0', []],
  ['-none, rules;include=other.bnd', 'other', []],
  ['../cnf/lib/r/r-1.0.0.jar;version=file;where=lib', '1.0.0', []],
  ['own;version=file', 'folder', []],
  ['none', undefined, ['error library-missing a/bnd.bnd:1']],
  ['rules;version=3', undefined, ['error library-missing a/bnd.bnd:1']],
  ['rules;include=none.bnd', undefined, ['error library-missing a/bnd.bnd:1']],
])('-library: %s', async (value, version, problems) => {
  const { root, project } = await workspace({
    'a/bnd.bnd': `-library: ${value}`,
    'a/own/project.bnd': 'X-Version: folder',
  });
  expect([project('a').settings.get('X-Version'), brief(root, project('a').diagnostics)]).toEqual([version, problems]);
});
