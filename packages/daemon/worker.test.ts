import { spawn } from 'node:child_process';
import {
  appendFileSync,
  cpSync,
  existsSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  rmSync,
  statSync,
  symlinkSync,
} from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { headersOf, isolatedEnv, ROOT, run, tempFolder, unzip, writeFiles, zipOf } from '../../test-support';

// An installation of its own, since one test changes it.
const installation = tempFolder();
const CLI = join(installation, 'dist/cli.js');
const env = isolatedEnv({ NX_BND_DAEMON: 'true' });
const onLinux = process.platform === 'linux' ? test : test.skip;

const nxBnd = (cwd: string, args: string[], more: NodeJS.ProcessEnv = {}) =>
  run(process.execPath, [CLI, ...args], { cwd, env: { ...env, ...more } });
const status = async () => JSON.parse((await nxBnd(installation, ['daemon', 'status', '--json'])).stdout);

/** The result of `work`, and whether the worker ran it. */
async function served<T>(work: () => Promise<T>) {
  const before = (await status()).commands;
  return { ...(await work()), isServed: (await status()).commands > before };
}

async function until(condition: () => boolean) {
  while (!condition()) await sleep(20);
}

const project = (instructions: string) =>
  tempFolder({ 'bnd.bnd': instructions, 'src/main/resources/a.txt': 'a', 'nx.json': '{}' });
const jarOf = (root: string) =>
  join(
    root,
    'target',
    readdirSync(join(root, 'target')).find((it) => it.endsWith('.jar'))!,
  );

/** A project whose build waits in a program, for as long as the file `wait` is there. */
function waitingProject() {
  const root = project(`X-Waited: \${system;node wait.js}\n`);
  const script = `const fs = require('fs'); fs.writeFileSync('started', String(process.pid));
    (function look() { if (fs.existsSync('wait')) setTimeout(look, 20); else console.log('yes'); })();`;
  return writeFiles(root, { 'wait.js': script, wait: '' });
}

beforeAll(async () => {
  for (const part of ['dist', 'package.json']) cpSync(join(ROOT, part), join(installation, part), { recursive: true });
  symlinkSync(join(ROOT, 'node_modules'), join(installation, 'node_modules'), 'junction');
  const root = tempFolder({ 'bnd.bnd': '', 'src/main/java/a/A.java': 'package a; class A {}' });
  expect(await nxBnd(root, ['build'])).toMatchObject({ status: 0 });
});
afterAll(() => nxBnd(installation, ['daemon', 'stop']));

test('the worker prints and exits as a process of its own does', async () => {
  const [sound, broken] = [project('-nosuchinstruction: 1\n'), project('-includeresource: missing.txt\n')];
  await nxBnd(sound, ['build']);
  for (const [root, ...args] of [[sound], [sound, '--json'], [broken], [broken, '--json'], [sound, '--wrong']]) {
    const alone = await nxBnd(root, ['build', ...args], { NX_BND_DAEMON: 'false' });
    expect(await served(() => nxBnd(root, ['build', ...args]))).toEqual({ ...alone, isServed: true });
  }
});

test('each command has its own variables, and the output of its own programs', async () => {
  const root = project('X-Colour: ${env;COLOUR;none}\nX-Said: ${system;node say.js}\n');
  const { worker } = await status();
  for (const COLOUR of ['red', undefined, 'blue']) {
    writeFiles(root, { 'say.js': `console.log('${COLOUR}')` });
    expect(await served(() => nxBnd(root, ['build'], { COLOUR }))).toMatchObject({ status: 0, isServed: true });
    expect(await headersOf(jarOf(root))).toMatchObject({ 'X-Colour': COLOUR ?? 'none', 'X-Said': String(COLOUR) });
  }
  expect((await status()).worker).toBe(worker);
});

onLinux('between commands it holds no file, folder or variable of theirs', async () => {
  const root = writeFiles(project('-includeresource: @lib.jar\n'), { 'lib.jar': await zipOf({ 'x/y.txt': '' }) });
  expect(await served(() => nxBnd(root, ['build'], { NODE_AUTH_TOKEN: 'hush-hush' }))).toMatchObject({
    isServed: true,
  });
  const { pid, worker } = await status();
  const held = ['cwd', ...readdirSync(`/proc/${worker}/fd`).map((it) => `fd/${it}`)];
  expect(held.map((it) => readlinkSync(`/proc/${worker}/${it}`)).filter((it) => it.startsWith(root))).toEqual([]);
  for (const id of [pid, worker]) expect(readFileSync(`/proc/${id}/environ`, 'utf8')).not.toContain('hush-hush');
});

onLinux("it obeys the command's umask, and leaves a command with other limits alone", async () => {
  const inShell = (root: string, setting: string) =>
    served(() => run('sh', ['-c', `${setting}; exec "$0" "$1" build`, process.execPath, CLI], { cwd: root, env }));
  const root = project('');
  expect(await inShell(root, 'umask 077')).toMatchObject({ status: 0, isServed: true });
  expect(statSync(jarOf(root)).mode & 0o777).toBe(0o600);
  expect(await inShell(root, 'ulimit -f 100000')).toMatchObject({ status: 0, isServed: false });
});

test('a variable that Node reads as it starts leads to another worker, and a hook to none', async () => {
  const root = writeFiles(project(''), { 'hook.js': '' });
  await nxBnd(root, ['build']);
  const { worker } = await status();
  expect(await served(() => nxBnd(root, ['build'], { TZ: 'Asia/Tokyo' }))).toMatchObject({ isServed: true });
  expect((await status()).worker).not.toBe(worker);
  const hooked = await served(() => nxBnd(root, ['build'], { NODE_OPTIONS: '--require ./hook.js' }));
  expect(hooked).toMatchObject({ status: 0, isServed: false });
});

test('an edited merge plugin counts, also as an ES module', async () => {
  const root = writeFiles(project('-includeresource: b.txt;literal=1, b.txt;literal=2;onduplicate:=own\n'), {
    'nx.json': JSON.stringify({ plugins: [{ plugin: 'nx-bnd', options: { mergePlugins: ['merge.mjs'] } }] }),
  });
  for (const word of ['first', 'second']) {
    writeFiles(root, { 'merge.mjs': `export default { tags: ['own'], merge: () => Buffer.from('${word}') };` });
    expect(await served(() => nxBnd(root, ['build']))).toMatchObject({ status: 0, isServed: true });
    expect(String((await unzip(jarOf(root))).get('b.txt'))).toBe(word);
  }
});

test('a second command runs by itself, and the first ends well though the worker is killed', async () => {
  const root = waitingProject();
  const first = nxBnd(root, ['build', '--json']);
  await until(() => existsSync(join(root, 'started')));
  expect(await served(() => nxBnd(project(''), ['build']))).toMatchObject({ status: 0, isServed: false });
  process.kill((await status()).worker, 'SIGKILL');
  rmSync(join(root, 'wait'));
  expect(JSON.parse((await first).stdout)).toMatchObject({ ok: true });
  expect(await headersOf(jarOf(root))).toMatchObject({ 'X-Waited': 'yes' });
});

onLinux('ending a command ends the worker and its programs, but not the JVM', async () => {
  const root = waitingProject();
  const client = spawn(process.execPath, [CLI, 'build'], { cwd: root, env });
  await until(() => existsSync(join(root, 'started')) && statSync(join(root, 'started')).size > 0);
  const { worker, jvms } = await status();
  client.kill('SIGINT');
  // An orphan stays a zombie where nothing adopts it.
  const isAlive = (pid: number) => {
    try {
      return !readFileSync(`/proc/${pid}/stat`, 'utf8').includes(') Z ');
    } catch {
      return false;
    }
  };
  await until(() => !isAlive(worker) && !isAlive(Number(readFileSync(join(root, 'started'), 'utf8'))));
  expect(await status()).toMatchObject({ jvms });
});

test('a worker whose code has been replaced runs nothing more', async () => {
  const root = project('');
  await nxBnd(root, ['build']);
  appendFileSync(join(installation, 'dist/main.js'), "process.stdout.write('new code ');");
  expect(await nxBnd(root, ['build'])).toMatchObject({ status: 0, stdout: expect.stringContaining('new code') });
});
