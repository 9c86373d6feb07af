import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { tempFolder, unzip, writeFiles, type Files } from '../../../test-support';
import { cleanProject } from '../clean';
import { brief, build, discover, isolateProcess, java } from '../test-support';

beforeAll(isolateProcess);

/** Writes a resource for each word of its sources. */
const SCRIPT = `const fs = require('fs');
for (const file of fs.readdirSync('model'))
  for (const word of fs.readFileSync('model/' + file, 'utf8').split(' ')) fs.writeFileSync('made/' + word, word);`;

const project = (more = '', files: Files = {}) =>
  tempFolder({
    'cnf/build.bnd': '-resourceonly: true',
    'a/bnd.bnd': `-includeresource: made\n-generate: model/*.txt; output=made/; system="node make.js"${more}`,
    'a/make.js': SCRIPT,
    'a/model/first.txt': 'one two',
    ...files,
  });

async function settled(root: string) {
  await setTimeout(30);
  const built = await build(root);
  const statuses = (['generate', 'bundle'] as const).map((step) => built.of('a', step).status);
  const jar = join(root, 'a/generated/a.jar');
  const entries = existsSync(jar) ? [...(await unzip(jar)).keys()].filter((it) => !it.startsWith('META-INF')) : [];
  return { ...built, statuses, entries, problems: brief(root, built.diagnostics) };
}

test('a command runs when its sources, its script or its output change, and leaves nothing stale', async () => {
  const root = project();
  expect(await settled(root)).toMatchObject({ statuses: ['ok', 'ok'], entries: ['one', 'two'], problems: [] });
  expect((await settled(root)).statuses).toEqual(['upToDate', 'upToDate']);
  writeFiles(root, { 'a/model/first.txt': 'one', 'a/model/second.txt': 'three' });
  expect((await settled(root)).entries).toEqual(['one', 'three']);
  writeFiles(root, { 'a/make.js': SCRIPT.replace("'made/' +", "'made/x' +") });
  expect((await settled(root)).entries).toEqual(['xone', 'xthree']);
  rmSync(join(root, 'a/made/xone'));
  const { entries, workspace } = await settled(root);
  expect(entries).toEqual(['xone', 'xthree']);
  cleanProject(workspace.projects[0]);
  expect(existsSync(join(root, 'a/made'))).toBe(false);
});

test.each([
  ['', ['warning generated-kept a/bnd.bnd:2']],
  ['; clear=false', []],
])("a user's file in the output stays, and is an input%s", async (more, problems) => {
  const root = project(more, { 'a/made/mine': 'by hand', 'a/made/one': 'left by bnd' });
  expect(await settled(root)).toMatchObject({ entries: ['mine', 'one', 'two'], problems });
  writeFiles(root, { 'a/made/more': 'by hand' });
  const { entries, workspace } = await settled(root);
  expect(entries).toEqual(['mine', 'more', 'one', 'two']);
  cleanProject(workspace.projects[0]);
  expect(['mine', 'one'].map((name) => existsSync(join(root, 'a/made', name)))).toEqual([true, false]);
});

test.each([
  ['bnd.bnd; output=made/; system="node -e process.exit(3)"', 'generate-failed'],
  ['bnd.bnd; output=made/; system="no-such-program"', 'generate-failed'],
  ['bnd.bnd; output=made/; system="node -v"', 'generate-failed'],
  ['none/**; output=made/; system="node -v"', 'generate-no-sources'],
  ['bnd.bnd; system="node -v"', 'generate-syntax'],
  ['bnd.bnd; output=made/', 'generate-syntax'],
  ['bnd.bnd; output=made/; generate="no.Such"', 'generator-missing'],
])('-generate: %s is the error %s', async (clause, code) => {
  const { problems, statuses } = await settled(project('', { 'a/bnd.bnd': `-generate: ${clause}` }));
  expect([problems, statuses]).toEqual([[`error ${code} a/bnd.bnd:1`], ['failed', 'skipped']]);
});

test.each([
  ['in/', 'in/a.x in/b.y in/sub/c.x'],
  ['in/**.x', 'in/a.x in/sub/c.x'],
  ['in/**/*.x', 'in/a.x in/sub/c.x'],
  ['in/*/*.x', 'in/sub/c.x'],
  ['*.x', 'top.x'],
  ['"in/*.{x,y}, top.x"', 'in/a.x in/b.y top.x'],
])('the sources %s are %s', async (pattern, expected) => {
  const files = Object.fromEntries(['in/a.x', 'in/b.y', 'in/sub/c.x', 'top.x'].map((path) => [`a/${path}`, '']));
  const { inputs } = await discover({ ...files, 'a/bnd.bnd': `-generate: ${pattern}; output=out/; system=make` });
  expect(inputs('a', 'generate')).toEqual(['bnd.bnd', ...expected.split(' ')].map((path) => `a/${path}`));
});

test('-prepare runs a line of the shell, with its attributes as variables', async () => {
  const line = '-prepare: out/a.txt <= in.txt; command:="node -p process.env.WORD > out/a.txt"; WORD=hello';
  const root = project('', { 'a/bnd.bnd': `-includeresource: out\n${line}`, 'a/in.txt': '' });
  expect(await settled(root)).toMatchObject({ entries: ['a.txt'], problems: [] });
  expect(readFileSync(join(root, 'a/out/a.txt'), 'utf8').trim()).toBe('hello');
});

test("another project's main class writes sources, and a change of its code reaches them", async () => {
  const tool = (field: string) =>
    java(
      'tool/src',
      'tool.Main',
      `public static void main(String[] args) throws Exception {
        String name = new String(System.in.readAllBytes());
        java.nio.file.Files.writeString(java.nio.file.Path.of(name + ".java"), "package a; class " + name + " { int ${field}; }");
        System.err.print(args[0]);
      }`,
    );
  const root = tempFolder({
    'cnf/build.bnd': '',
    'tool/bnd.bnd': 'Main-Class: tool.Main',
    ...tool('first'),
    'a/bnd.bnd': `src: src, gen\n-dependson: tool
      -generate: name.txt; output=gen/; workingdir=gen/a; generate="tool.Main 'two words' <name.txt 2>log/report"`,
    'a/name.txt': 'Receipt',
    ...java('a/src', 'a.Cart', 'Receipt receipt;'),
  });
  expect((await settled(root)).entries).toEqual(
    expect.arrayContaining(['a/Receipt.class', 'OSGI-OPT/src/a/Receipt.java']),
  );
  expect(readFileSync(join(root, 'a/log/report'), 'utf8')).toBe('two words');
  expect((await settled(root)).statuses).toEqual(['upToDate', 'upToDate']);
  writeFiles(root, tool('second'));
  await settled(root);
  expect(readFileSync(join(root, 'a/bin/a/Receipt.class'), 'latin1')).toContain('second');
});
