import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { tempFolder, writeFiles } from '../../test-support';
import { brief, build, discover, isolateProcess } from './test-support';

beforeAll(isolateProcess);

const RESOURCE = '-resourceonly: true\n-includeresource: a.txt;literal=a\n';
const jarsIn = (folder: string) => readdirSync(folder).filter((name) => name.endsWith('.jar'));

/** A file that was written in the tick in which a run began proves nothing. */
async function settled(root: string, options = {}) {
  await setTimeout(30);
  return (await build(root, { options })).of('a');
}

test('a bundle keeps its stamp until something else changes, or a fresh one is asked for', async () => {
  const bnd = `${RESOURCE}Bundle-Version: 1.2.0.\${currenttime}\n-outputmask: \${@bsn}-\${@version}.jar\n`;
  const root = tempFolder({ 'a/bnd.bnd': bnd });
  const first = await settled(root);
  expect(await settled(root)).toMatchObject({ status: 'upToDate', bundles: first.bundles });

  const fresh = await settled(root, { freshTimestamp: true });
  const { version } = fresh.bundles![0];
  expect(version).not.toBe(first.bundles![0].version);
  expect(jarsIn(join(root, 'a/target'))).toEqual([`a-${version}.jar`, 'a.jar']);
  expect(await settled(root)).toMatchObject({ status: 'upToDate', bundles: fresh.bundles });

  rmSync(join(root, `a/target/a-${version}.jar`));
  expect((await settled(root)).status).toBe('ok');
});

test.each([
  ['1.2.0.${tstamp}', '${@bsn}-${@version}.jar', 'a-1.2.0*.jar'],
  ['${system;git describe}', '${@bsn}_${@version}.jar', 'a_*.jar'],
  ['1.0.0', '${@bsn}-${tstamp;yyyy-MM-dd}-all.jar', 'a-*-all.jar'],
  ['1.2.0.${tstamp}', '${@bsn}-${versionmask;===;${@version}}.jar', 'a-1.2.0.jar'],
])('version %s under the mask %s is declared as %s', async (version, mask, name) => {
  const { root, project } = await discover({ 'a/bnd.bnd': `Bundle-Version: ${version}\n-outputmask: ${mask}` });
  expect(project('a').outputs.bundle[1].path).toBe(join(root, 'a/target', name));
});

test('a program runs once in a run, and its output is an input', async () => {
  const script =
    'const fs = require("fs"); fs.appendFileSync("../runs", "x"); console.log(fs.readFileSync("../id", "utf8"))';
  const root = tempFolder({
    'a/bnd.bnd': `${RESOURCE}id: \${system;node id.js}\nBundle-Version: 1.0.0.\${id}\nX-Id: \${id}`,
    'a/id.js': script,
    id: 'one',
  });
  expect((await settled(root)).bundles![0].version).toBe('1.0.0.one');
  expect((await settled(root)).status).toBe('upToDate');
  writeFiles(root, { id: 'two' });
  expect((await settled(root)).bundles![0].version).toBe('1.0.0.two');
  expect(readFileSync(join(root, 'runs'), 'utf8')).toBe('xxx');
});

test.each([
  '-includeresource: ${system;ls}',
  '-buildpath: ${system;ls}',
  'X: ${cat;${system;ls}}',
  'X: ${system;cat ${system;ls}}',
  'X: ${system;echo ${tstamp}}',
  'X: ${system;unzip -l ${repo;tool}}',
])('no command is taken as an input in %s', async (line) => {
  const { project } = await discover({ 'a/bnd.bnd': line });
  const kinds = Object.values(project('a').inputs).flatMap((inputs) => inputs.map(({ kind }) => kind));
  expect([kinds.includes('untracked'), kinds.includes('fact')]).toEqual([true, false]);
});

test('the build says which line keeps a step from being cached', async () => {
  const root = tempFolder({ 'a/bnd.bnd': `${RESOURCE}X-Luck: \${rand;9}` });
  expect(brief(root, (await settled(root)).diagnostics)).toEqual(['info not-cached a/bnd.bnd:3']);
});
