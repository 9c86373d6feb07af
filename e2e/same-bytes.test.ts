import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import {
  cpSync,
  existsSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  utimesSync,
  watch,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import JSZip from 'jszip';
import { CLI, cliJson, headersOf, isolatedEnv, javac, run, tempFolder, zipOf } from '../test-support';
import { seededRandom } from '../test-support/fuzz';

// Enough classes for threads and a ledger.
const many = Array.from({ length: 2100 }, (_, index) => `class C${index} { java.util.List<String> names; }`).join('\n');
const classes = javac({ 'All.java': `package big;\n${many}\nclass Odd { java.sql.Date day; }` });
const ARGS = ['build', 'big.bnd', '--output', 'out/big.jar'];

function project(name = 'project') {
  const folder = join(
    tempFolder({ [`${name}/big.bnd`]: 'Bundle-SymbolicName: big\n-includeresource: classes\n' }),
    name,
  );
  cpSync(classes, join(folder, 'classes'), { recursive: true });
  return folder;
}

async function build(folder: string, env: NodeJS.ProcessEnv = {}) {
  expect(await cliJson(folder, ARGS, env)).toMatchObject({ ok: true, diagnostics: [] });
  return readFileSync(join(folder, 'out/big.jar'));
}

async function cleanBuild(folder: string) {
  const copy = tempFolder();
  cpSync(folder, copy, { recursive: true, filter: (path) => !path.endsWith('/out') });
  return build(copy, { NX_BND_THREADS: '1' });
}

test('the folder, the time zone, the locale and the number of threads leave no trace', async () => {
  const first = await build(project(), { TZ: 'UTC', NX_BND_THREADS: '1' });
  const second = await build(project('Größe und Raum'), {
    TZ: 'Pacific/Kiritimati',
    LC_ALL: 'tr_TR.UTF-8',
    NX_BND_THREADS: '3',
  });
  expect(second.equals(first)).toBe(true);
});

test('classes from a JAR give the same bundle as from their folder', async () => {
  const folder = project();
  const first = await build(folder);
  writeFileSync(join(folder, 'first.jar'), first);
  writeFileSync(join(folder, 'big.bnd'), 'Bundle-SymbolicName: big\n-includeresource: @first.jar!/big/*\n');
  expect((await build(folder)).equals(first)).toBe(true);
});

test('SOURCE_DATE_EPOCH sets the time, and a time in -reproducible wins', async () => {
  const folder = project();
  const timeOf = async () =>
    (await JSZip.loadAsync(await build(folder, { SOURCE_DATE_EPOCH: '1700000000', TZ: 'Asia/Tokyo' }))).file(
      'big/Odd.class',
    )!.date;
  expect(await timeOf()).toEqual(new Date(1_700_000_000_000));
  writeFileSync(join(folder, 'big.bnd'), '-reproducible: 2020-05-01T12:00:00+02:00\n', { flag: 'a' });
  expect(await timeOf()).toEqual(new Date('2020-05-01T10:00:00Z'));
});

test('a rebuild from the previous JAR equals a clean build', async () => {
  const folder = project();
  const [odd, ledger] = [join(folder, 'classes/big/Odd.class'), join(folder, 'out/.big.jar.ledger')];
  await sleep(100);
  await build(folder);
  expect(existsSync(ledger)).toBe(true);
  const edits = [
    () => {
      // The size and the time stay, as after a quick edit or a restore from a cache.
      const { atime, mtime } = statSync(odd);
      writeFileSync(odd, readFileSync(odd, 'latin1').replace('java/sql', 'java/xyz'), 'latin1');
      utimesSync(odd, atime, mtime);
    },
    () => rmSync(join(folder, 'classes/big/C5.class')),
    () => writeFileSync(join(folder, 'classes/big/A.txt'), 'before all the others'),
    () => cpSync(classes, join(folder, 'classes'), { recursive: true }),
    () => writeFileSync(ledger, readFileSync(ledger, 'latin1').replaceAll('java.util', 'java.utix'), 'latin1'),
    () => writeFileSync(join(folder, 'out/big.jar'), Buffer.alloc(statSync(join(folder, 'out/big.jar')).size)),
    () => writeFileSync(join(folder, 'big.bnd'), '-compression: STORE\n', { flag: 'a' }),
  ];
  for (const [index, edit] of edits.entries()) {
    edit();
    const rebuilt = await build(folder);
    expect([index, rebuilt.equals(await cleanBuild(folder))]).toEqual([index, true]);
    if (index === 0) expect((await headersOf(rebuilt))['Import-Package']).toBe('java.lang,java.util,java.xyz');
  }
});

test('a rebuild still sees classes that came to lie in the wrong folder', async () => {
  const folder = project();
  await sleep(100);
  await build(folder);
  renameSync(join(folder, 'classes/big'), join(folder, 'classes/bog'));
  expect((await cliJson(folder, ARGS)).diagnostics).toMatchObject([{ code: 'misplaced-class' }]);
});

describe('the JAR is old or new, never partial', () => {
  let folder: string, old: Buffer, fresh: Buffer;
  const jar = () => readFileSync(join(folder, 'out/big.jar'));
  beforeAll(async () => {
    folder = project();
    old = await build(folder);
    writeFileSync(join(folder, 'classes/noise'), randomBytes(6 << 20));
    fresh = await cleanBuild(folder);
  });
  beforeEach(() => writeFileSync(join(folder, 'out/big.jar'), old));

  test('when the disk fills', async () => {
    const limited = ['-c', 'ulimit -f 2048; exec "$@"', 'sh', process.execPath, CLI, ...ARGS];
    const { status, stderr } = await run('sh', limited, { cwd: folder, env: isolatedEnv() });
    expect([status, stderr]).toEqual([1, expect.stringContaining('error[file-system]: cannot use out/big.jar')]);
    expect(jar().equals(old)).toBe(true);
    expect(readdirSync(join(folder, 'out')).filter((name) => name.endsWith('.tmp'))).toEqual([]);
    expect((await build(folder)).equals(fresh)).toBe(true);
  });

  test('when the process is killed while it writes', async () => {
    const random = seededRandom(7);
    for (let round = 0; round < 6; round++) {
      const child = spawn(process.execPath, [CLI, ...ARGS], { cwd: folder, env: isolatedEnv(), stdio: 'ignore' });
      const delay = random(40);
      const watcher = watch(join(folder, 'out'), () => void setTimeout(() => child.kill('SIGKILL'), delay));
      await new Promise((done) => child.on('exit', done));
      watcher.close();
      expect(jar().equals(old) || jar().equals(fresh)).toBe(true);
    }
    expect((await build(folder)).equals(fresh)).toBe(true);
  });
});

test.each([
  ['lies about its size', 100, 'archive-damaged'],
  ['is over the limit', 2 ** 31, 'archive-limit'],
])('an entry that %s is refused under a cap on memory and time', async (_, size, code) => {
  const bomb = await zipOf({ 'a/B.class': Buffer.alloc(20 << 20) });
  bomb.writeUInt32LE(size, bomb.indexOf('PK\x01\x02') + 24);
  const cwd = tempFolder({ 'bomb.jar': bomb, 'a.bnd': 'Bundle-SymbolicName: a\n-includeresource: @bomb.jar' });
  const capped = [
    '-c',
    'ulimit -t 10; ulimit -d 400000; exec "$@"',
    'sh',
    process.execPath,
    '--max-old-space-size=64',
    CLI,
    'build',
    'a.bnd',
    '--json',
  ];
  const { stdout } = await run('sh', capped, { cwd, env: isolatedEnv() });
  expect(JSON.parse(stdout).diagnostics).toMatchObject([{ code, file: 'bomb.jar' }]);
});
