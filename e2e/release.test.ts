import { readFileSync } from 'node:fs';
import { testWith } from '../test-support';
import { NxWorkspace } from './support';

const test = testWith('git');

function releaseWorkspace(files: Record<string, string | Buffer>, release: object) {
  const workspace = new NxWorkspace(files);
  workspace.write({ 'nx.json': JSON.stringify({ ...JSON.parse(workspace.read('nx.json')), release }) });
  workspace.git('init', '-q');
  workspace.git('add', '.');
  workspace.git('commit', '-qm', 'First');
  return workspace;
}

test('nx release versions a bundle and its dependents, and changes nothing else in their files', async () => {
  const api = (version: string) => Buffer.from(`# Bäckerei\r\nBundle-Version : ${version}.\${qualifier}\r\nqualifier: x\r\n`, 'latin1');
  const workspace = releaseWorkspace(
    { 'api/bnd.bnd': api('1.4.2'), 'app/bnd.bnd': 'Bundle-Version: 2\n-buildpath: api\n', 'other/bnd.bnd': '' },
    { projects: ['tag:osgi:bundle'], projectsRelationship: 'independent' },
  );
  await workspace.nx('release version minor --projects=api');
  expect(readFileSync(workspace.path('api/bnd.bnd'))).toEqual(api('1.5.0'));
  expect(workspace.read('app/bnd.bnd')).toBe('Bundle-Version: 2.0.1\n-buildpath: api\n');
  expect(workspace.read('other/bnd.bnd')).toBe('');

  const refused = await workspace.tryNx('release version 2.0.0-rc.1 --projects=api');
  expect(refused.status).toBe(1);
  expect(refused.output).toContain('error[version-not-osgi]');
});

test('a version that a bnd workspace shares is written once, and only for a fixed release', async () => {
  const cnf = (version: string) => `base.version: ${version}\nBundle-Version: \${base.version}.\${tstamp}\n`;
  const files = { 'cnf/build.bnd': cnf('3.9.0'), 'a/bnd.bnd': '', 'b/bnd.bnd': '' };
  const workspace = releaseWorkspace(files, { projects: ['*'], projectsRelationship: 'fixed' });
  await workspace.nx('release version minor');
  expect(workspace.read('cnf/build.bnd')).toBe(cnf('3.10.0'));

  workspace.edit('nx.json', 'fixed', 'independent');
  const { output } = await workspace.tryNx('release version major --projects=a');
  expect(output).toContain('error[version-not-editable]');
  expect(output).toContain('--> cnf/build.bnd:1');
});
