import { FsTree } from 'nx/src/generators/tree';
import { tempFolder, zipOf, type Files } from '../../test-support';
import { ReleaseVersion } from './release-version';

async function open(files: Files) {
  const nxJson = { plugins: [{ plugin: 'nx-bnd', options: { repositories: ['releases'] } }] };
  const tree = new FsTree(tempFolder({ 'nx.json': JSON.stringify(nxJson), ...files }), false);
  return { tree, version: await ReleaseVersion.open(tree, { root: 'a' }) };
}

const manifest = (version: string) =>
  `Manifest-Version: 1.0\r\nBundle-ManifestVersion: 2\r\nBundle-SymbolicName: a\r\nBundle-Version: ${version}\r\n`;

test("an Eclipse plug-in's version is in its manifest", async () => {
  const { tree, version } = await open({ 'a/META-INF/MANIFEST.MF': manifest('1.2.3.qualifier') });
  expect(version.current()).toEqual({ currentVersion: '1.2.3', manifestPath: 'a/META-INF/MANIFEST.MF' });
  version.write(tree, '1.3.0', false);
  expect(tree.read('a/META-INF/MANIFEST.MF', 'utf8')).toBe(manifest('1.3.0.qualifier'));
});

test('sub-bundles move together, from the highest of their versions', async () => {
  const { tree, version } = await open({
    'a/bnd.bnd': '-sub: *.bnd\n',
    'a/api.bnd': 'Bundle-Version: 1.10\n',
    'a/impl.bnd': 'Bundle-Version: 1.9.0\n',
    'a/one.bnd': '',
    'a/two.bnd': '',
  });
  expect(version.current()).toEqual({ currentVersion: '1.10.0', manifestPath: 'a/api.bnd' });
  expect(version.write(tree, '2.0.0', false)).toEqual(['a/api.bnd', 'a/impl.bnd', 'a/bnd.bnd']);
  expect(tree.read('a/bnd.bnd', 'utf8')).toBe('Bundle-Version: 2.0.0\n-sub: *.bnd\n');
});

test('the released version is the highest in the repositories that is no snapshot', async () => {
  const jar = (version: string) => zipOf({ 'META-INF/MANIFEST.MF': manifest(version) });
  const { version } = await open({
    'a/bnd.bnd': '',
    'releases/old.jar': await jar('1.9.0'),
    'releases/last.jar': await jar('1.10.0.202401'),
    'releases/next.jar': await jar('2.0.0.SNAPSHOT'),
  });
  expect(await version.released()).toBe('1.10.0');
});

test('a project whose instructions cannot be read is not versioned', async () => {
  await expect(open({ 'a/bnd.bnd': '-include: missing.bnd\nBundle-Version: 1.0.0' })).rejects.toThrow('missing.bnd');
});
