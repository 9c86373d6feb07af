import { join } from 'node:path';
import { artifact, bundleJar, closeServers, repositoryServer, versionsXml } from '../packages/repository/test-support';
import { cli, tempFolder, unzip, writeFiles, zipOf, type Files } from '../test-support';
import { NxWorkspace } from './support';
import { startCacheServer } from './support/cache-server';

afterEach(closeServers);

/** It has no Java, so no run starts a JVM. Its bundle copies the package `lib` from the class path. */
const project = (name: string, buildpath: string) => ({
  [`${name}/bnd.bnd`]: `Bundle-SymbolicName: ${name}\n-buildpath: ${buildpath}\n-privatepackage: lib\n`,
});

/** `g:lib`, whose one file holds `text`. */
async function library(version: string, text = version): Promise<Files> {
  const jar = await zipOf({ 'lib/text.txt': text });
  return { ...artifact(`lib:${version}`), [`g/lib/${version}/lib-${version}.jar`]: jar };
}

/** For each project, the text in its JAR, and whether that came from Nx's cache. */
async function build(workspace: NxWorkspace, ...names: string[]) {
  const { cached } = await workspace.nx('run-many -t bundle');
  const outcomes = names.map(async (name) => {
    const text = (await unzip(workspace.path(`${name}/target/${name}.jar`))).get('lib/text.txt');
    return `${text}${cached.includes(`${name}:bundle`) ? ' cached' : ''}`;
  });
  return Promise.all(outcomes);
}

async function run({ root, env }: NxWorkspace, ...args: string[]) {
  const { status, stdout, stderr } = await cli(root, args, env);
  if (status !== 0) throw new Error(stdout + stderr);
  return stdout + stderr;
}

test('a snapshot that is installed again after `lock` is built in, also where only a POM names it', async () => {
  const server = await repositoryServer({ files: artifact('uses:1', ['lib:1-SNAPSHOT']) });
  const files = { ...project('direct', 'g:lib:1-SNAPSHOT'), ...project('indirect', 'g:uses:1') };
  const workspace = new NxWorkspace(files, { plugin: { repositories: [server.url] } });
  const install = async (text: string) =>
    writeFiles(join(workspace.home, '.m2/repository'), await library('1-SNAPSHOT', text));
  await install('old');
  await run(workspace, 'lock');
  expect(await build(workspace, 'direct', 'indirect')).toEqual(['old', 'old']);
  expect(await build(workspace, 'direct', 'indirect')).toEqual(['old cached', 'old cached']);
  await install('new');
  expect(await build(workspace, 'direct', 'indirect')).toEqual(['new', 'new']);
});

test('a range that the lock file does not pin is never cached, and fixed releases are', async () => {
  const server = await repositoryServer({
    files: { ...(await library('1.0')), ...versionsXml('lib', '1.0'), ...artifact('uses:1', ['lib:[1,2)']) },
  });
  const workspace = new NxWorkspace(project('fixed', 'g:lib:1.0'), { plugin: { repositories: [server.url] } });
  // The lock file names the artifact, but not the range.
  await run(workspace, 'lock');
  workspace.write({ ...project('direct', '"g:lib:[1,3)"'), ...project('indirect', 'g:uses:1') });
  server.requests.length = 0;
  const { targets } = JSON.parse((await workspace.nx('show project direct --json')).stdout);
  expect(targets.bundle).toMatchObject({
    cache: false,
    metadata: { description: expect.stringContaining('g:lib:[1,3)') },
  });
  expect(server.requests).toEqual([]);

  const names = ['fixed', 'direct', 'indirect'];
  expect(await build(workspace, ...names)).toEqual(['1.0', '1.0', '1.0']);
  Object.assign(server.files, await library('1.1'), versionsXml('lib', '1.0', '1.1'));
  expect(await build(workspace, ...names)).toEqual(['1.0 cached', '1.1', '1.1']);
});

test.each([
  ['a lock file', 'g:uses:1', {}],
  ['a frozen lock file', 'g:uses:1', { frozen: true }],
  ['only fixed releases and no lock file', 'g:lib:1.0', undefined],
])("with %s, a fresh machine takes another's results, and fetches no JAR", async (_, buildpath, options) => {
  const server = await repositoryServer({
    files: { ...(await library('1.0')), ...versionsXml('lib', '1.0'), ...artifact('uses:1', ['lib:[1,2)']) },
  });
  const remote = await startCacheServer();
  try {
    const setup = {
      plugin: { repositories: [server.url], ...options },
      env: { NX_SELF_HOSTED_REMOTE_CACHE_SERVER: remote.url },
    };
    const [first, second] = [1, 2].map(() => new NxWorkspace(project('a', buildpath), setup));
    if (options) {
      await run(first, 'lock');
      second.write({ 'nx-bnd.lock': first.read('nx-bnd.lock') });
    }
    expect(await build(first, 'a')).toEqual(['1.0']);
    server.requests.length = 0;
    expect(await build(second, 'a')).toEqual(['1.0 cached']);
    const allowed = options?.frozen ? /^$/ : /\.pom\b/;
    expect(server.requests.filter(({ path }) => !allowed.test(path))).toEqual([]);
  } finally {
    remote.server.close();
  }
});

test('`lock` pins the previous release, and a frozen baseline keeps to it', async () => {
  const releases = tempFolder({ 'a-1.0.0.jar': bundleJar('a', '1.0.0') });
  const files = { 'a/bnd.bnd': 'Bundle-SymbolicName: a\nBundle-Version: 2.0.0\n-includeresource: a.txt;literal=a' };
  const workspace = new NxWorkspace(files, { plugin: { repositories: [releases] } });
  await run(workspace, 'lock');
  writeFiles(releases, { 'a-1.1.0.jar': bundleJar('a', '1.1.0') });
  const { output } = await workspace.nx('run a:baseline --frozen');
  expect([output.includes('1.0.0'), output.includes('1.1.0')]).toEqual([true, false]);
  expect(await run(workspace, 'baseline', 'a')).toContain('1.1.0');
});
