import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { cliJson, tempFolder, writeFiles, zipOf } from '../../../test-support';
import { artifact, bundleJar, closeServers, repositoryServer } from '../../repository/test-support';
import { java } from '../test-support';

afterAll(closeServers);

const SPY = `const fs = require('fs');
for (const name of ['openSync', 'readFileSync']) {
  const real = fs[name];
  fs[name] = (path, ...rest) => (/\\.jar$/.test(path) && fs.appendFileSync(process.env.OPENED, path + '\\n'), real(path, ...rest));
}`;

test('a build with nothing to do opens no JAR, wherever its libraries come from, and still sees one change', async () => {
  const { url } = await repositoryServer({ files: artifact('remote:1') });
  const home = tempFolder(
    Object.fromEntries(Object.entries(artifact('local:1')).map(([path, it]) => [`.m2/repository/${path}`, it])),
  );
  const root = tempFolder({
    'nx.json': JSON.stringify({
      plugins: [{ plugin: 'nx-bnd', options: { repositories: [`maven+${url}`, 'folder'] } }],
    }),
    'a/bnd.bnd': '-buildpath: g:remote:1, g:local:1, listed, ../by-path.jar',
    ...java('a/src/main/java', 'a.A'),
    'b/bnd.bnd': '-buildpath: a',
    ...java('b/src/main/java', 'b.B', 'a.A a;'),
    'folder/listed.jar': bundleJar('listed', '1.0.0'),
    'by-path.jar': await zipOf({ 'x.txt': '' }),
  });
  const spy = tempFolder({ 'spy.js': SPY });
  async function opened() {
    await sleep(50);
    const OPENED = join(writeFiles(spy, { opened: '' }), 'opened');
    const env = { HOME: home, USERPROFILE: home, NX_BND_CACHE: join(home, 'cache'), OPENED };
    const { diagnostics } = await cliJson(root, ['build'], {
      ...env,
      NODE_OPTIONS: `--require ${JSON.stringify(join(spy, 'spy.js'))}`,
    });
    expect(diagnostics).toEqual([]);
    return readFileSync(OPENED, 'utf8');
  }
  expect(await opened()).toContain('remote-1.jar');
  expect(await opened()).toBe('');
  writeFiles(root, {
    'by-path.jar': await zipOf({ 'META-INF/MANIFEST.MF': 'Class-Path: far.jar\n' }),
    'far.jar': await zipOf({ 'y.txt': '' }),
  });
  expect(await opened()).toContain('far.jar');
});
