import { readFileSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { cli, cliJson, headersOf, tempFolder, unzip, writeFiles, type Files } from '../../../test-support';
import {
  artifact,
  bundleJar,
  closeServers,
  digest,
  repositoryServer,
  versionsXml,
} from '../../repository/test-support';
import { BuildContext } from '../index';
import { brief, build, discover, isolateProcess } from '../test-support';

beforeAll(isolateProcess);
afterAll(closeServers);

const MAVEN = {
  ...artifact('a:1.0', ['b:1.0', 'r:1.0 runtime']),
  ...artifact('b:1.0', ['c:1.0']),
  ...artifact('b:2.0'),
  ...artifact('c:1.0'),
  ...artifact('r:1.0'),
  ...artifact('t:1.0'),
  ...versionsXml('b', '1.0', '2.0'),
};
const CONTENT = { 'a/src/main/resources/a/x.txt': '' };

async function classpaths(files: Files) {
  const { url } = await repositoryServer({ files: MAVEN });
  const { workspace, project } = await discover(files, { repositories: [url] });
  const context = new BuildContext(workspace, () => undefined);
  return async (folder: string, set: 'main' | 'test' = 'main') =>
    (await context.classpath(project(folder), set)).map(({ path }) => basename(path, '.jar')).join(' ');
}

test('in a Maven-style project, an artifact brings its dependencies, and a project its own', async () => {
  const of = await classpaths({
    'all/bnd.bnd': '-buildpath: g:a:1.0\n-testpath: g:t:1.0',
    'excludes/bnd.bnd': '-buildpath: g:a:1.0;exclude="g:c"',
    'alone/bnd.bnd': '-buildpath: g:a:1.0;transitive=false',
    'nearer/bnd.bnd': '-buildpath: all, g:b;version=latest',
    'inherits/bnd.bnd': '-buildpath: excludes',
    'cut/bnd.bnd': '-buildpath: all;transitive=false',
  });
  expect(await of('all')).toBe('a-1.0 b-1.0 c-1.0');
  expect((await of('all', 'test')).split(' ').sort()).toEqual(['a-1.0', 'b-1.0', 'c-1.0', 'r-1.0', 't-1.0']);
  expect(await of('excludes')).toBe('a-1.0 b-1.0');
  expect(await of('alone')).toBe('a-1.0');
  expect(await of('nearer')).toBe('all b-2.0 a-1.0');
  expect(await of('inherits')).toBe('excludes a-1.0 b-1.0');
  expect(await of('cut')).toBe('all');
});

test('in a bnd workspace, nothing comes along', async () => {
  const of = await classpaths({
    'cnf/build.bnd': '',
    'x/bnd.bnd': '-buildpath: g:a:1.0',
    'y/bnd.bnd': '-buildpath: x, g:b',
  });
  expect([await of('x'), await of('y')]).toEqual(['a-1.0', 'x b-1.0']);
});

test("a bnd workspace's .mvn index takes macros, and gives symbolic names", async () => {
  const { url } = await repositoryServer({ files: MAVEN });
  const root = tempFolder({
    'cnf/build.bnd': `b.version: 2.0\n-plugin.1: aQute.bnd.repository.maven.provider.MavenBndRepository; name=Main; releaseUrl=${url}; index=\${.}/main.mvn`,
    'cnf/main.mvn': 'g:b:${b.version}\ng:c:1.0\n',
    'x/bnd.bnd': '-buildpath: b.b\n-includeresource: lib/c.jar=${repo;b.c}\nX-B: ${basename;${p_buildpath}}',
  });
  const { diagnostics, of } = await build(root);
  const jar = join(root, 'x/generated/x.jar');
  expect(diagnostics.filter(({ severity }) => severity === 'error')).toEqual([]);
  expect((await headersOf(jar))['X-B']).toBe('b-2.0.jar');
  expect((await unzip(jar)).get('lib/c.jar')).toEqual(MAVEN['g/c/1.0/c-1.0.jar']);
  expect(of('x').read?.filter((it) => 'path' in it && it.path.endsWith('.jar'))).toEqual([]);
});

test('every entry that cannot be met is reported at its line, with what to do', async () => {
  const root = tempFolder({
    'jars/lib.jar': bundleJar('org.library', '1.4.0'),
    'api/bnd.bnd': 'Bundle-SymbolicName: com.acme.api',
    'x/bnd.bnd': [
      '-buildpath: ',
      'com.acme.apu,',
      'org.library;version=2,',
      'org.library;version=newest,',
      'none.jar',
    ].join('\\\n'),
  });
  const { diagnostics } = (await build(root, { options: { repositories: ['jars'] } })).of('x', 'compile');
  expect(brief(root, diagnostics)).toEqual([
    'error bundle-not-found x/bnd.bnd:2',
    'error bundle-not-found x/bnd.bnd:3',
    'error path-entry x/bnd.bnd:4',
    'error classpath-missing x/bnd.bnd:5',
  ]);
  expect(diagnostics.slice(0, 2).map(({ help }) => help)).toEqual([
    'did you mean com.acme.api?',
    'the repositories have 1.4.0',
  ]);
});

test('a list of entries that lists itself is refused', async () => {
  const root = tempFolder({ 'x/bnd.bnd': '-buildpath: all.lib;version=file', 'x/all.lib': '\nall.lib;version=file' });
  expect(brief(root, (await build(root)).diagnostics)).toEqual(['error path-entry x/all.lib:2']);
});

test('the lock file pins ranges, ${repo} and included URLs, until it is updated', async () => {
  const files: Files = {
    ...artifact('b:1.0'),
    ...artifact('c:1.0'),
    ...versionsXml('b', '1.0'),
    'common.bnd': 'X-Shared: one',
  };
  const server = await repositoryServer({ files });
  const root = tempFolder({
    'nx.json': JSON.stringify({
      plugins: [{ plugin: 'nx-bnd', options: { repositories: [server.url], frozen: true } }],
    }),
    'a/bnd.bnd': `-include: ${server.url}/common.bnd\n-buildpath: "g:b:[1,3)"\n-includeresource: c.jar=\${repo;g:c:1.0}\nX-B: \${basename;\${p_buildpath}}`,
    ...CONTENT,
  });
  const env = { NX_BND_CACHE: join(root, '.cache') };
  const built = async (...flags: string[]) => {
    const { ok, diagnostics } = await cliJson(root, ['build', ...flags], env);
    if (!ok) return diagnostics[0].code;
    const headers = await headersOf(join(root, 'a/target/a.jar'));
    return `${headers['X-B']} ${headers['X-Shared']}`;
  };
  expect(await built()).toBe('lock-outdated');
  expect(await cliJson(root, ['lock'], env)).toMatchObject({
    ok: true,
    changed: true,
    path: join(root, 'nx-bnd.lock'),
  });
  const lock = readFileSync(join(root, 'nx-bnd.lock'), 'utf8');
  expect(lock).toContain(digest('sha256', files['g/c/1.0/c-1.0.jar']));
  expect(lock).not.toContain('127.0.0.1');

  Object.assign(files, artifact('b:2.0'), versionsXml('b', '1.0', '2.0'), { 'common.bnd': 'X-Shared: two' });
  server.requests.length = 0;
  expect(await built()).toBe('b-1.0.jar one');
  expect((await cli(root, ['lock', '--frozen'], env)).stdout).toBe('nx-bnd.lock is complete\n');
  expect(server.requests).toEqual([]);

  expect(await cliJson(root, ['lock', '--update'], env)).toMatchObject({ ok: true, changed: true });
  expect(await built('--offline')).toBe('b-2.0.jar two');

  const updated = readFileSync(join(root, 'nx-bnd.lock'), 'utf8');
  writeFiles(root, { 'z/bnd.bnd': '-buildpath: g:absent:1.0' });
  expect(await cliJson(root, ['lock'], env)).toMatchObject({ ok: false });
  expect(readFileSync(join(root, 'nx-bnd.lock'), 'utf8')).toBe(updated);

  rmSync(env.NX_BND_CACHE, { recursive: true });
  server.requests.length = 0;
  expect(await built('--offline')).toMatch(/offline/);
  expect(server.requests).toEqual([]);
});

test('a lone file includes a URL, uses ${repo}, and obeys -output and -outputmask', async () => {
  const { url } = await repositoryServer({ files: { ...MAVEN, 'common.bnd': 'Bundle-Version: 2.1' } });
  const root = tempFolder({
    'nx.json': JSON.stringify({ plugins: [{ plugin: 'nx-bnd', options: { repositories: [url] } }] }),
    'wrap.bnd': `-include: ${url}/common.bnd\nBundle-SymbolicName: w\n-includeresource: c.jar=\${repo;g:c:1.0}\n-output: out/\n-outputmask: \${@bsn}-\${@version}.jar`,
  });
  const path = join(root, 'out/w-2.1.jar');
  expect(await cliJson(root, ['build', 'wrap.bnd'])).toMatchObject({
    ok: true,
    bundles: [{ symbolicName: 'w', version: '2.1', path }],
  });
  expect((await unzip(path)).has('c.jar')).toBe(true);
});
