import {
  chownSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  symlinkSync,
} from 'node:fs';
import { join } from 'node:path';
import { openArchive } from '@nx-bnd/archive';
import { listFiles, Scratch, writeAtomically } from '@nx-bnd/files';
import { mayRestore } from '@nx-bnd/outputs';
import { cli, cliJson, javac, tempFolder, unzip, writeFiles, zipOf, type Files } from '../../test-support';
import { contentHash } from './api-hash';
import { cleanProject, openWorkspace } from './index';
import { brief, build, isolateProcess, java } from './test-support';

beforeAll(isolateProcess);

const RESOURCE = '-includeresource: r;literal=x\n';
const namesIn = async (jar: string) => [...(await unzip(jar)).keys()].filter((it) => !it.startsWith('META-INF/'));
const manifest = (name: string) => ({
  'META-INF/MANIFEST.MF': `Manifest-Version: 1.0\nBundle-SymbolicName: ${name}\n`,
});
const clean = async (root: string) => (await openWorkspace(root)).projects.flatMap(cleanProject);
const errors = async (root: string) =>
  brief(root, (await build(root)).diagnostics).filter((it) => it.startsWith('error'));

describe('a folder of classes', () => {
  test("keeps the user's files out of the bundle, drops other tools' leftovers, and cleans to what it was", async () => {
    const own = {
      'cnf/build.bnd': '',
      'a/bnd.bnd': '-sources: false',
      'a/bin/start.sh': 'mine',
      'a/bin/a/notes.txt': 'mine',
    };
    const sources = { ...java('a/src', 'a.A'), 'a/src/a/text.properties': 'new' };
    const root = tempFolder({ ...own, ...sources, 'a/bin/a/Gone.class': 'x', 'a/bin/a/text.properties': 'old copy' });
    const { diagnostics } = await build(root);
    expect(diagnostics).toMatchObject([{ code: 'output-kept', details: ['a/bin/a/notes.txt', 'a/bin/start.sh'] }]);
    expect(await namesIn(join(root, 'a/generated/a.jar'))).toEqual(['a/A.class', 'a/text.properties']);
    expect(listFiles(join(root, 'a/bin'))).toEqual(['a/A.class', 'a/notes.txt', 'a/text.properties', 'start.sh']);
    expect((await cli(root, ['clean'])).stdout).toBe('Removed 3 files\n');
    expect(listFiles(root)).toEqual(Object.keys({ ...own, ...sources }).sort());
    expect(existsSync(join(root, 'a/generated'))).toBe(false);
  });

  test("stops before it changes anything where a user's file or link is in the way", async () => {
    const root = tempFolder({
      'a/bnd.bnd': 'bin: ../docs',
      'a/src/main/java/notes.txt': 'resource',
      'a/src/main/java/other.txt': 'resource',
      'a/src/main/java/p/x.txt': 'resource',
      'docs/notes.txt': 'mine',
      'elsewhere/y.txt': 'mine',
    });
    symlinkSync('../elsewhere', join(root, 'docs/p'));
    const { diagnostics } = await build(root);
    expect(diagnostics).toMatchObject([
      { code: 'output-not-ours', details: [join(root, 'docs/notes.txt'), join(root, 'docs/p')] },
    ]);
    expect(listFiles(join(root, 'docs'))).toEqual(['notes.txt', 'p/y.txt']);
  });

  test("outside the project, takes only a class in its package's folder for a leftover", async () => {
    const bytes = readFileSync(join(javac(java('.', 'p.Old')), 'p/Old.class'));
    const root = tempFolder({
      'a/bnd.bnd': `${RESOURCE}bin: ../out`,
      'out/p/Old.class': bytes,
      'out/sample/Old.class': bytes,
    });
    expect(await errors(root)).toEqual([]);
    expect(listFiles(join(root, 'out'))).toEqual(['sample/Old.class']);
    expect(await namesIn(join(root, 'a/target/a.jar'))).toEqual(['r']);
  });

  test('that moves takes its files along, but for one that the user has changed', async () => {
    const root = tempFolder({ 'a/bnd.bnd': 'bin: one', 'a/src/main/java/x.txt': 'x', 'a/src/main/java/y.txt': 'y' });
    await build(root);
    writeFiles(root, { 'a/bnd.bnd': 'bin: two', 'a/one/y.txt': 'mine now' });
    await build(root);
    expect([listFiles(join(root, 'a/one')), listFiles(join(root, 'a/two'))]).toEqual([['y.txt'], ['x.txt', 'y.txt']]);
  });
});

test.each<[string, Files, string]>([
  ['another project', { 'a/bnd.bnd': 'bin: ../b', 'b/bnd.bnd': RESOURCE }, 'is b, the folder of b'],
  ['sources behind a link', { 'a/bnd.bnd': 'bin: link' }, 'is a/src/main/java, a source folder of this project'],
  ["another's sources", { 'a/bnd.bnd': 'bin: ../b/src/main/java/x', 'b/bnd.bnd': RESOURCE }, 'lies in b/src/main/java'],
  ['version control', { 'a/bnd.bnd': 'testbin: ../.git/objects' }, 'lies in a version control folder'],
  ["another's classes", { 'a/bnd.bnd': 'bin: ../out', 'b/bnd.bnd': 'bin: ../out/b' }, 'an output of b, set by bin'],
  ['a library', { 'a/bnd.bnd': 'bin: lib\n-buildpath: lib/x.jar' }, 'holds a/lib/x.jar, an input of this project'],
  ['its own class path', { 'a/bnd.bnd': 'target-dir: lib\n-buildpath: lib/a.jar' }, 'is a/lib/a.jar, an input'],
])('an output may not be or hold %s', async (_, files, clash) => {
  const root = tempFolder({ ...files, 'a/src/main/java/x.txt': '' });
  symlinkSync('src/main/java', join(root, 'a/link'));
  const [{ diagnostics }] = (await openWorkspace(root)).projects;
  expect(diagnostics).toMatchObject([{ code: 'output-folder', line: 1, message: expect.stringContaining(clash) }]);
});

describe('JARs', () => {
  test("of projects that share a folder stay, and a renamed bundle's goes", async () => {
    const root = tempFolder({
      'cnf/build.bnd': `${RESOURCE}target-dir: ../dist`,
      'a/bnd.bnd': '',
      'b/bnd.bnd': '',
      'dist/c.jar': 'mine',
    });
    const jars = () => readdirSync(join(root, 'dist')).filter((it) => it.endsWith('.jar'));
    await build(root);
    writeFiles(root, { 'a/bnd.bnd': 'Bundle-SymbolicName: renamed' });
    expect(await errors(root)).toEqual([]);
    expect(jars()).toEqual(['b.jar', 'c.jar', 'renamed.jar']);
    await cli(root, ['clean', 'b']);
    expect(jars()).toEqual(['c.jar', 'renamed.jar']);
  });

  test("replace another tool's build of the same bundle, and nothing else", async () => {
    const bnd = `${RESOURCE}target-dir: lib`;
    const root = tempFolder({
      'a/bnd.bnd': bnd,
      'a/lib/a.jar': await zipOf(manifest('a')),
      'b/bnd.bnd': bnd,
      'b/lib/b.jar': await zipOf(manifest('other')),
      'lone/c.bnd': `${RESOURCE}Bundle-SymbolicName: c`,
      'lone/c.jar': 'mine',
    });
    expect(await errors(root)).toEqual(['error output-not-ours b/bnd.bnd']);
    expect(await namesIn(join(root, 'a/lib/a.jar'))).toEqual(['r']);
    expect((await cliJson(root, ['build', 'lone/c.bnd'])).diagnostics).toContainEqual(
      expect.objectContaining({ code: 'output-not-ours' }),
    );
    expect((await cliJson(root, ['build', 'lone/c.bnd', '--output', 'lone/c.jar'])).ok).toBe(true);
  });

  test('hold neither an earlier JAR nor a record, whatever folder is included', async () => {
    const root = tempFolder({
      'a/bnd.bnd': '-includeresource: all=.\n-outputmask: a-${@version}.jar\nBundle-Version: 1.0.0',
    });
    await build(root);
    writeFiles(root, { 'a/bnd.bnd': '-includeresource: all=.\n-outputmask: a-${@version}.jar\nBundle-Version: 2.0.0' });
    await build(root);
    expect(await namesIn(join(root, 'a/target/a.jar'))).toEqual(['all/bnd.bnd']);
  });
});

test('a cache may restore only over what the record lists', async () => {
  const root = tempFolder({ 'a/bnd.bnd': RESOURCE, 'a/src/main/java/x.txt': '' });
  const verdicts = async () => {
    const [{ outputs }] = (await openWorkspace(root)).projects;
    return [outputs.compile, outputs.bundle].map((it) => mayRestore(it, root));
  };
  expect(await verdicts()).toEqual([true, true]);
  await build(root);
  expect(await verdicts()).toEqual([true, true]);
  writeFiles(root, { 'a/target/classes/mine.txt': '', 'a/bnd.bnd': `${RESOURCE}Bundle-SymbolicName: renamed` });
  expect(await verdicts()).toEqual([false, false]);
  rmSync(join(root, 'a/target/classes/mine.txt'));
  renameSync(join(root, 'a/target/classes'), join(root, 'moved'));
  symlinkSync('../../moved', join(root, 'a/target/classes'));
  expect((await verdicts())[0]).toBe(false);
});

test('what release 0.1.0 built is known by its records', async () => {
  const earlier = async () => {
    const root = tempFolder({
      'a/bnd.bnd': RESOURCE,
      'a/target/classes/gone.txt': 'its source was deleted since',
      'a/target/old.jar': await zipOf(manifest('old')),
      'a/target/nx-bnd/bundles.list': 'old.jar\n',
      'a/target/nx-bnd/bundles.api-hash': '2 0\n',
    });
    const classes = contentHash(openArchive(join(root, 'a/target/classes')).entries);
    writeFiles(root, { 'a/target/nx-bnd/classes.stamp': `${JSON.stringify({ version: 1, key: '0', classes })}\n` });
    return root;
  };
  const [built, cleaned] = [await earlier(), await earlier()];
  expect((await build(built)).diagnostics).toEqual([]);
  expect(listFiles(join(built, 'a/target')).filter((it) => !it.startsWith('nx-bnd/'))).toEqual(['a.jar']);
  await clean(cleaned);
  expect(readdirSync(join(cleaned, 'a'))).toEqual(['bnd.bnd']);
});

(process.getuid?.() === 0 ? test : test.skip)('a rewritten file keeps its owner', () => {
  const file = join(tempFolder({ 'a.txt': 'old' }), 'a.txt');
  chownSync(file, 1234, 2345);
  writeAtomically(file, 'new');
  expect(statSync(file)).toMatchObject({ uid: 1234, gid: 2345 });
});

test("a killed run's temporary folder is removed by the next", () => {
  const scratch = new Scratch();
  const own = join(scratch.folder(), '..');
  // No process has this id.
  const abandoned = own.replace(`-${process.pid}-`, '-99999999-');
  mkdirSync(join(abandoned, 'work'), { recursive: true });
  const next = new Scratch();
  next.folder();
  expect([existsSync(abandoned), existsSync(own)]).toEqual([false, true]);
  [scratch, next].forEach((it) => it.remove());
});
