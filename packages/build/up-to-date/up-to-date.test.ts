import { cpSync, readFileSync, rmSync, statSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { javac, tempFolder, unzip, writeFiles, zipOf } from '../../../test-support';
import { BuildContext, openWorkspace, runTasks, savedSince, tasksFor } from '../index';
import { build, isolateProcess, java } from '../test-support';

beforeAll(isolateProcess);

/** A file that was saved in this very tick proves nothing, so the next build would run again. */
const settled = async (root: string) => (await sleep(50), build(root));
const textIn = async (root: string, jar: string, path: string) =>
  (await unzip(join(root, jar))).get(path)!.toString('latin1');

test('a step runs again for each thing that it reads or writes, and otherwise says what it said before', async () => {
  const root = tempFolder({
    'a/bnd.bnd':
      '-include: ../common.bnd\n-includeresource: data.txt, v;literal=${env;SHOP;none}\nPrivate-Package: no.such',
    'a/data.txt': 'one',
    'b/bnd.bnd': '-includeresource: @${repo;a}!/data.txt',
    'common.bnd': '',
  });
  const rebuilt = async () => (await settled(root)).named('ok', 'bundle');
  expect(await rebuilt()).toEqual(['a', 'b']);
  const written = statSync(join(root, 'a/target/a.jar')).ctimeMs;
  const again = await settled(root);
  expect(again.named('upToDate', 'bundle')).toEqual(['a', 'b']);
  expect(again.of('a')).toMatchObject({ diagnostics: [{ code: 'unused-pattern' }], bundles: [{ symbolicName: 'a' }] });
  expect(statSync(join(root, 'a/target/a.jar')).ctimeMs).toBe(written);

  const { atime, mtime } = statSync(join(root, 'a/data.txt'));
  writeFiles(root, { 'a/data.txt': 'two' });
  utimesSync(join(root, 'a/data.txt'), atime, mtime);
  expect(await rebuilt()).toEqual(['a', 'b']);
  expect(await textIn(root, 'b/target/b.jar', 'data.txt')).toBe('two');
  writeFiles(root, { 'common.bnd': '# the same bundle' });
  expect(await rebuilt()).toEqual(['a']);
  process.env.SHOP = 'corner';
  expect(await rebuilt()).toEqual(['a', 'b']);
  rmSync(join(root, 'b/target/b.jar'));
  expect(await rebuilt()).toEqual(['b']);
});

test('outputs that a cache has put back are up to date, unless a byte or a file among them differs', async () => {
  const root = tempFolder({ 'a/bnd.bnd': '', ...java('a/src/main/java', 'a.A') });
  const target = join(root, 'a/target');
  await settled(root);
  const cache = tempFolder();
  cpSync(target, cache, { recursive: true });
  const afterRestoring = async (changes = {}) => {
    rmSync(target, { recursive: true });
    cpSync(cache, target, { recursive: true });
    writeFiles(target, changes);
    return (await settled(root)).named('ok', 'bundle');
  };
  expect(await afterRestoring()).toEqual([]);
  expect(await afterRestoring({ 'a.jar': await zipOf({ other: '' }) })).toEqual(['a']);
  expect(await afterRestoring({ 'classes/a/own.txt': 'mine' })).toEqual(['a']);
  rmSync(join(target, 'classes/a/own.txt'));
  expect((await settled(root)).named('ok', 'bundle')).toEqual(['a']);
});

test('instructions that are saved after they were read are read again by the next build', async () => {
  const root = tempFolder({ 'a/bnd.bnd': '-includeresource: r;literal=old' });
  await sleep(50);
  const workspace = await openWorkspace(root);
  await sleep(50);
  expect(savedSince(workspace.openedAt, workspace.projects[0], 'bundle')).toBeUndefined();
  writeFiles(root, { 'a/bnd.bnd': '-includeresource: r;literal=new' });
  expect(savedSince(workspace.openedAt, workspace.projects[0], 'bundle')).toBe(join(root, 'a/bnd.bnd'));
  for await (const { status } of runTasks(
    new BuildContext(workspace, () => {}),
    tasksFor(workspace.projects, 'bundle'),
  ))
    expect(status).toBe('ok');
  await settled(root);
  expect(await textIn(root, 'a/target/a.jar', 'r')).toBe('new');
});

test("a JAR that javac reaches through another's Class-Path is an input", async () => {
  const library = (value: string) =>
    zipOf({
      'c/C.class': readFileSync(
        join(javac(java('.', 'c.C', `public static final String V = "${value}";`)), 'c/C.class'),
      ),
    });
  const root = tempFolder({
    'a/bnd.bnd': '-buildpath: ../lib/front.jar',
    ...java('a/src/main/java', 'a.A', 'String v() { return c.C.V; }'),
    'lib/front.jar': await zipOf({ 'META-INF/MANIFEST.MF': 'Manifest-Version: 1.0\nClass-Path: far%20away.jar\n' }),
    'lib/far away.jar': await library('IS_OLD'),
  });
  const { workspace } = await settled(root);
  expect(workspace.projects[0].inputs.compile).toContainEqual({ kind: 'file', path: join(root, 'lib/far away.jar') });
  writeFiles(root, { 'lib/far away.jar': await library('IS_NEW') });
  await settled(root);
  expect(await textIn(root, 'a/target/a.jar', 'a/A.class')).toContain('IS_NEW');
});

test('a processor finds resources and relative paths, and what it may read or save meanwhile is not missed', async () => {
  const processor = javac({
    'P.java': `import java.nio.file.*; import java.util.*; import javax.annotation.processing.*; import javax.tools.*;
      @SupportedAnnotationTypes("*") @SupportedOptions("f") public class P extends AbstractProcessor {
        public javax.lang.model.SourceVersion getSupportedSourceVersion() { return javax.lang.model.SourceVersion.latest(); }
        public boolean process(Set<? extends javax.lang.model.element.TypeElement> types, RoundEnvironment round) {
          Filer filer = processingEnv.getFiler();
          if (round.processingOver()) try {
            // It stands in for an editor.
            if (Files.deleteIfExists(Path.of("../save"))) Files.writeString(Path.of("own.txt"), "saved");
            String seen = String.join(" ", Files.readString(Path.of("own.txt")), Files.readString(Path.of(processingEnv.getOptions().get("f"))),
              filer.getResource(StandardLocation.CLASS_OUTPUT, "", "r.txt").getCharContent(true));
            try (var out = filer.createResource(StandardLocation.CLASS_OUTPUT, "", "seen.txt").openWriter()) { out.write(seen); }
          } catch (java.io.IOException e) { throw new IllegalStateException(e); }
          return false;
        }
      }`,
  });
  writeFiles(processor, { 'META-INF/services/javax.annotation.processing.Processor': 'P\n' });
  const root = tempFolder({
    'a/bnd.bnd': `-buildpath: ${processor}\njavac.options: -Af=../named.txt`,
    ...java('a/src/main/java', 'a.A'),
    'a/own.txt': '1',
    'named.txt': '1',
    'a/src/main/resources/r.txt': '1',
  });
  const seen = async (files = {}) => {
    writeFiles(root, files);
    expect((await settled(root)).diagnostics).toEqual([]);
    return textIn(root, 'a/target/a.jar', 'seen.txt');
  };
  expect(await seen({ save: '' })).toBe('saved 1 1');
  expect(await seen({ 'a/own.txt': '1' })).toBe('1 1 1');
  expect((await settled(root)).named('upToDate', 'compile')).toEqual(['a']);
  expect(await seen({ 'a/own.txt': '2' })).toBe('2 1 1');
  expect(await seen({ 'named.txt': '2' })).toBe('2 2 1');
  expect(await seen({ 'a/src/main/resources/r.txt': '2' })).toBe('2 2 2');
});
