import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { cliJson } from '../test-support';
import { NxWorkspace } from './support';

const files = {
  'cnf/build.bnd': `-plugin: aQute.bnd.deployer.repository.LocalIndexedRepo; name=Local; local=\${build}/local, \\
      aQute.bnd.repository.maven.provider.MavenBndRepository; name=M2
    -buildrepo: Local, M2\n-groupid: acme\n-resourceonly: true\nBundle-Version: 1.2.0.\${currenttime}`,
  'cnf/local/.keep': '',
  'a/bnd.bnd': '-includeresource: bnd.bnd',
  'b/bnd.bnd': '-includeresource: bnd.bnd\n-buildpath: a\n-buildrepo: Local, Nowhere',
};

test('-buildrepo gets each JAR, and the build stays up to date', async () => {
  const workspace = new NxWorkspace(files);
  const build = () => cliJson(workspace.root, ['build'], workspace.env);
  const first = await build();
  expect(first).toMatchObject({ ok: true, diagnostics: [{ severity: 'warning', code: 'unknown-release-repository' }] });
  expect(workspace.exists('cnf/local/index.xml.gz')).toBe(true);
  expect(existsSync(join(workspace.home, '.m2/repository/acme/a/maven-metadata-local.xml'))).toBe(true);
  expect((await build()).bundles).toEqual(first.bundles);
});

test('under Nx it costs no cache hit', async () => {
  const workspace = new NxWorkspace(files);
  await workspace.nx('run-many -t bundle');
  expect(workspace.exists('cnf/local/b')).toBe(true);
  expect((await workspace.nx('run-many -t bundle')).cached).toEqual(['a:bundle', 'a:compile', 'b:bundle', 'b:compile']);
});
