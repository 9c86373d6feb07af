import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { listFiles } from '@nx-bnd/files';
import { cli, cliJson, jdkTool, run, tempFolder, unzip, writeFiles } from '../../../test-support';

const PASSWORD = 'open, sesame';
const SIGN = '-sign: ${if;${env;RELEASE};ada};keystore=cnf/keys.p12;storepass="${env;STORE}"';
const QUICK = '-J-XX:TieredStopAtLevel=1';

let keystore: Buffer;
beforeAll(async () => {
  const file = join(tempFolder(), 'keys.p12');
  const args = [
    '-genkeypair',
    '-keyalg',
    'EC',
    '-alias',
    'ada',
    '-dname',
    'CN=Ada',
    '-keystore',
    file,
    '-storepass',
    PASSWORD,
  ];
  await run(jdkTool('keytool'), [QUICK, ...args]);
  keystore = readFileSync(file);
});

const workspace = (instructions: string) =>
  tempFolder({
    'cnf/build.bnd': instructions,
    'cnf/keys.p12': keystore,
    'a/bnd.bnd': '-resourceonly: true\n-includeresource: a;literal=a',
  });
const jarIn = (root: string) => join(root, 'a/generated/a.jar');
const isSigned = async (root: string) => (await unzip(jarIn(root))).has('META-INF/ADA.EC');

test('a signed bundle verifies, follows its variables and keystore, and leaves no password behind', async () => {
  const root = workspace(
    '-sign: ${if;${env;RELEASE};ada}\n-plugin: aQute.bnd.signing.JartoolSigner;keystore=cnf/keys.p12;storepass="${env;STORE}"',
  );
  await cli(root, ['build']);
  expect(await isSigned(root)).toBe(false);
  const env = { RELEASE: 'yes', STORE: PASSWORD };
  expect(await cliJson(root, ['build'], env)).toMatchObject({ ok: true, diagnostics: [] });
  expect(await isSigned(root)).toBe(true);
  expect((await run(jdkTool('jarsigner'), [QUICK, '-J-Duser.language=en', '-verify', jarIn(root)])).stdout).toContain(
    'jar verified',
  );
  expect(listFiles(root).filter((path) => readFileSync(join(root, path)).includes('sesame'))).toEqual([]);

  writeFiles(root, { 'cnf/keys.p12': 'broken' });
  expect(await cliJson(root, ['build'], env)).toMatchObject({ diagnostics: [{ code: 'sign-failed' }] });
});

test.each([
  ['a wrong password', SIGN, 'barleycorn', 'jarsigner failed'],
  ['no password', SIGN, '', 'has no password'],
  ['a line that is malformed', '-sign: ada;storepass="barleycorn', '', 'header-syntax'],
])('with %s there is no JAR, and no password is shown', async (_, instruction, password, said) => {
  const root = workspace(instruction);
  const { status, stdout, stderr } = await cli(root, ['build'], { RELEASE: 'yes', STORE: password });
  expect([status, existsSync(jarIn(root))]).toEqual([1, false]);
  expect(stderr).toContain(said);
  expect(stdout + stderr).not.toContain('barleycorn');
});
