import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { cliJson, tempFolder, writeFiles } from '../../test-support';
import { closeServers, pomXml, repositoryServer } from '../repository/test-support';

afterAll(closeServers);

const repositories = tempFolder({ 'empty/.keep': '', 'releases/.keep': '' });
const urlOf = (name: string) => pathToFileURL(join(repositories, name)).href;
const MIRROR = `<settings><mirrors><mirror><id>m</id><mirrorOf>central</mirrorOf><url>${urlOf('empty')}</url></mirror></mirrors></settings>`;
const home = tempFolder({ '.m2/settings.xml': MIRROR });
const nxBnd = (root: string, ...args: string[]) => cliJson(root, args, { HOME: home, USERPROFILE: home });

const pom = (version: string, url: string, ...others: object[]) => ({
  'pom.xml': pomXml(`cart:${version}`, [], {
    packaging: 'bundle',
    distributionManagement: { repository: { id: 'ours', url } },
    build: { plugins: { plugin: [{ artifactId: 'maven-bundle-plugin' }, ...others] as never } },
  }),
});
const source = (members: string) => ({
  'src/main/java/cart/Cart.java': `package cart; public class Cart { ${members} }`,
});
const bndBaseline = (configuration: object) => ({ artifactId: 'bnd-baseline-maven-plugin', configuration });

let root: string;

async function verdict(url: string, ...others: object[]) {
  writeFiles(root, pom('1.1.0', url, ...others));
  const { diagnostics } = await nxBnd(root, 'baseline', '.');
  return [...new Set(diagnostics.map((it: { severity: string; code: string }) => `${it.severity} ${it.code}`))];
}

beforeAll(async () => {
  root = tempFolder({ 'nx.json': '{}', ...pom('1.0.0', urlOf('releases')), ...source('public int total;') });
  expect(await nxBnd(root, 'build')).toMatchObject({ ok: true });
  expect(await nxBnd(root, 'publish')).toMatchObject({ ok: true });
  writeFiles(root, source(''));
});

test('a module is compared with what it has deployed, also by the pin of a frozen lock file', async () => {
  expect(await verdict(urlOf('releases'))).toEqual(['error version-too-low']);
  expect(await nxBnd(root, 'lock')).toMatchObject({ ok: true });
  const { diagnostics } = await nxBnd(root, 'baseline', '.', '--frozen');
  expect(diagnostics).toMatchObject([{ code: 'version-too-low' }, { code: 'version-too-low' }]);
});

test.each([
  [{ skip: 'true' }, ['info baseline-skipped']],
  [{ includeDistributionManagement: 'false' }, ['info never-released']],
  [{ base: { artifactId: 'other' } }, ['info never-released']],
  [{ base: { version: '3.0.0' } }, ['error baseline-not-found']],
  [{ base: { version: '(,1.1)' } }, ['error version-too-low']],
  [{ diffpackages: { diffpackage: ['!cart', '*'] } }, ['warning version-too-high']],
])('the plugin is obeyed: %j', async (configuration, expected) => {
  expect(await verdict(urlOf('releases'), bndBaseline(configuration))).toEqual(expected);
});

test('a server that takes only uploads fails the baseline only where the POM asks for one', async () => {
  const { url } = await repositoryServer({ authorization: 'Bearer unknown' });
  expect(await verdict(url)).toEqual([expect.stringMatching(/^warning /), 'info never-released']);
  expect(await verdict(url, bndBaseline({}))).toEqual([expect.stringMatching(/^error /)]);
});
