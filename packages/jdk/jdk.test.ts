import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { collect } from '@nx-bnd/diagnostics';
import { run, tempFolder, zipOf, type Files } from '../../test-support';
import { fuzz } from '../../test-support/fuzz';
import { findJdk, requireJdk } from '.';
import { openRuntimeImage } from './runtime-image';

const real = requireJdk('run the tests');
const fakeHome = (version: string, files: Files = {}) =>
  tempFolder({ release: `A="b"\r\nJAVA_VERSION="${version}"\r\n`, ...files });
const failure = async (work: () => unknown) => (await collect(work)).diagnostics[0];

test('the run-time image has the modules that java lists, and their classes', async () => {
  const { stdout } = await run(real.tool('java'), ['--list-modules']);
  expect([...real.modules().keys()]).toEqual(
    stdout
      .trim()
      .split(/\r?\n/)
      .map((line) => line.split('@')[0]),
  );
  expect(stdout).toContain(`java.base@${real.feature}`);
  expect(real.modules().get('java.sql')).toEqual(['java.sql', 'javax.sql']);
  expect(real.modules().get('java.base')).not.toContain('jdk.internal.misc');
  expect(real.findClass('java/sql/Date')?.superName).toBe('java/util/Date');
  expect(real.findClass('java/util/Map$Entry')?.methods.map(({ name }) => name)).toContain('getKey');
  for (const absent of ['java/util/Absent', 'absent/Absent', 'Absent', ''])
    expect(real.findClass(absent)).toBeUndefined();
});

test.each([
  ['jmods/java.base.jmod', 'classes/java/lang/Object.class'],
  ['jre/lib/rt.jar', 'java/lang/Object.class'],
  ['lib/ct.sym', '9AB/java.base/java/lang/Object.sig'],
])('without an image that it can read, it takes %s', async (path, entry) => {
  const archive = await zipOf({
    '8/java.base/java/lang/Object.sig': 'older',
    [entry]: real.findClass('java/lang/Object')!.pool.bytes,
  });
  const jdk = findJdk({ JAVA_HOME: fakeHome('11', { [path]: archive, 'lib/modules': 'another format' }) })!;
  expect(jdk.findClass('java/lang/Object')?.name).toBe('java/lang/Object');
});

test.each([
  ['1.8.0_402', 8],
  ['17.0.15', 17],
  ['26-ea', 26],
])('%s is Java %i', (version, feature) => {
  expect(findJdk({ JAVA_HOME: `"${fakeHome(version)}"` })).toMatchObject({ version, feature });
});

test('PATH is followed through links, to a JDK before a JRE', () => {
  const [jre, jdk] = [fakeHome('21', { 'bin/java': '' }), fakeHome('17', { 'bin/javac': '' })];
  const links = join(tempFolder(), 'bin');
  mkdirSync(links);
  symlinkSync(join(jdk, 'bin/javac'), join(links, 'javac'));
  expect(findJdk({ PATH: [join(jre, 'bin'), links].join(delimiter) })?.home).toBe(jdk);
  expect(findJdk({ PATH: links, JAVA_HOME: jre })?.home).toBe(jre);
});

test('what is missing gets one clear sentence', async () => {
  const empty = tempFolder();
  expect((await failure(() => requireJdk('compile', { JAVA_HOME: empty }))).message).toBe(
    `a JDK is needed to compile, but JAVA_HOME is ${empty}, which holds none`,
  );
  const jre = requireJdk('compile', { JAVA_HOME: fakeHome('17') });
  expect((await failure(() => jre.tool('javac'))).code).toBe('jdk-missing');
  expect((await failure(() => jre.findClass('java/lang/Object'))).code).toBe('jdk-damaged');
});

test('a damaged image is passed over, or gives a diagnostic', async () => {
  const file = join(tempFolder(), 'modules');
  const header = Buffer.from(Uint32Array.of(0xcafedada, 0x10000, 0, 1, 1, 16, 32, -1, 0).buffer);
  const locations = Buffer.from('0801180a38080000'.padEnd(32, '0'), 'hex');
  const sample = Buffer.concat([header, locations, Buffer.from('\0packages\0java.lang\0'.padEnd(48, '\0'))]);
  const { results } = await fuzz([sample], (bytes) => {
    writeFileSync(file, bytes);
    openRuntimeImage(file);
  });
  expect(results).toBeGreaterThan(0);
});
