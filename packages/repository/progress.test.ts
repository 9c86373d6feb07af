import { artifact, closeServers, machine, repositoryServer, wanted } from './test-support';

afterEach(closeServers);

async function output(isTTY: boolean, env = {}) {
  const { url } = await repositoryServer({ files: { ...artifact('a:1'), ...artifact('b:1') } });
  let text = '';
  const progress = { isTTY, write: (piece) => (text += piece) };
  await machine({}, { repositories: [url], progress, env })
    .open()
    .fetch(wanted('g:a:1', 'g:b:1'));
  return text;
}

test('a terminal gets a bar that is wiped at the end', async () => {
  const text = await output(true);
  expect(text).toMatch(/^\rDownloading \[[= ]+\] \d\/\d files/);
  expect([text.endsWith('\r\x1b[K'), text.includes('\n')]).toEqual([true, false]);
});

test.each([
  [false, {}],
  [true, { CI: 'true' }],
])('a pipe, and CI, get a line for each file', async (isTTY, env) => {
  expect(await output(isTTY, env)).toMatch(/^(Downloaded http:\S+\/[ab]-1\.jar \(1 kB\)\n){2}$/);
});
