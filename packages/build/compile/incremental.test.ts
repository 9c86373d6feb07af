import { cpSync, readFileSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { listFiles, Scratch } from '@nx-bnd/files';
import { LocalCompiler } from '@nx-bnd/jvm';
import { javac, tempFolder, writeFiles, zipOf } from '../../../test-support';
import { build, isolateProcess } from '../test-support';

const scratch = new Scratch();
const compiler = new LocalCompiler(scratch);
beforeAll(isolateProcess);
afterAll(() => compiler.close().then(() => scratch.remove()));

/** Class name → its source after the package line, or null to delete it. `app.*` is a project on top of the others. */
type Sources = Record<string, string | null>;

function put(root: string, sources: Sources) {
  for (const [name, text] of Object.entries(sources)) {
    const path = `${name.startsWith('app.') ? 'app' : 'lib'}/src/main/java/${name.replaceAll('.', '/')}.java`;
    if (text === null) rmSync(join(root, path));
    else writeFiles(root, { [path]: `package ${name.replace(/\.[^.]*$/, '')}; ${text}` });
  }
}

async function outcomeOf(root: string) {
  await sleep(30);
  const built = await build(root, { compiler });
  const errors = built.diagnostics.filter(({ severity }) => severity === 'error').map((it) => basename(it.file!));
  const made = listFiles(root).filter((path) => /\.(class|jar|stamp)$/.test(path));
  return {
    built,
    result: errors.length > 0 ? [...new Set(errors)] : made.map((it) => [it, readFileSync(join(root, it), 'hex')]),
  };
}

/** Builds, edits and builds again, requires the same as from a clean build, and tells what the second build did. */
async function afterEdit(before: Sources, edit: Sources, files = {}) {
  const root = tempFolder({
    'lib/bnd.bnd': '-exportcontents: *;version=1',
    'app/bnd.bnd': '-buildpath: lib',
    ...files,
  });
  put(root, { 'p.Idle': 'class Idle {}', 'app.Quiet': 'class Quiet {}', ...before });
  expect((await outcomeOf(root)).built.named('ok', 'bundle')).toEqual(['app', 'lib']);
  put(root, edit);
  const clean = tempFolder();
  cpSync(root, clean, { recursive: true, filter: (path) => basename(path) !== 'target' });
  const { built, result } = await outcomeOf(root);
  expect(result).toEqual((await outcomeOf(clean)).result);
  const compiled = ['lib', 'app']
    .map((name) => built.of(name, 'compile'))
    .map(({ status, text }) => (status === 'ok' ? Number(/\d+/.exec(text)) : status === 'upToDate' ? 0 : status));
  return { built, compiled };
}

const CASES: Record<string, [before: Sources, edit: Sources, compiled: (number | string)[]]> = {
  'a method body': [
    {
      'p.A': 'public class A { public int f() { return 1; } }',
      'p.B': 'class B { A a; }',
      'app.U': 'class U { p.A a; }',
    },
    { 'p.A': 'public class A { public int f() { return new Object() { int x = 2; }.x; } }' },
    [1, 0],
  ],
  'a constant that others copy, in an annotation too': [
    {
      'p.A': 'public class A { public static final String X = "a"; }',
      'p.B': 'public class B { public static final String Y = A.X + "b"; }',
      'app.N': '@interface N { String value(); }',
      'app.U': '@N(p.B.Y) class U {}',
    },
    { 'p.A': 'public class A { public static final String X = "c"; }' },
    [2, 1],
  ],
  'constants that come to form a circle': [
    { 'p.A': 'class A { static final int X = 1; }', 'p.B': 'class B { static final int Y = A.X; }' },
    { 'p.A': 'class A { static final int X = B.Y; }' },
    [2, 0],
  ],
  'an overload that is inherited, on a type that the user never names': [
    {
      'p.Base': 'public class Base { public void f(Object o) {} }',
      'p.Sub': 'public class Sub extends Base {}',
      'p.Maker': 'public class Maker { public static Sub make() { return null; } }',
      'app.U': 'class U { { p.Maker.make().f("x"); } }',
    },
    { 'p.Base': 'public class Base { public void f(Object o) {} public void f(String s) {} }' },
    [3, 1],
  ],
  'the parameter of an overload that was not chosen': [
    {
      'p.Other': 'public interface Other { void a(); void b(); }',
      'p.A': 'public class A { public static void f(Other o) {} public static void f(Runnable r) {} }',
      'app.U': 'class U { { p.A.f(() -> {}); } }',
    },
    { 'p.Other': 'public interface Other extends Runnable {}' },
    [2, 1],
  ],
  'a class that shadows an import': [
    { 'p.A': 'import java.util.*; class A { Object date = new \\u0044ate(); }' },
    { 'p.Date': 'class Date {}' },
    [2, 0],
  ],
  'a subtype that joins a sealed type': [
    { 'p.S': 'public sealed interface S permits One {}', 'p.One': 'final class One implements S {}' },
    { 'p.S': 'public sealed interface S permits One, Two {}', 'p.Two': 'final class Two implements S {}' },
    [3, 0],
  ],
  'a subtype that leaves a sealed type': [
    { 'p.S': 'public sealed interface S permits One {}', 'p.One': 'final class One implements S {}' },
    { 'p.One': 'final class One {}' },
    ['failed', 'skipped'],
  ],
  'a deleted class that is only imported': [
    { 'q.Gone': 'public class Gone {}', 'q.Stays': 'class Stays {}', 'app.U': 'import q.Gone; class U {}' },
    { 'q.Gone': null },
    [0, 'failed'],
  ],
  'the last class of an imported package': [
    { 'q.Gone': 'public class Gone {}', 'p.U': 'import q.*; class U {}' },
    { 'q.Gone': null },
    ['failed', 'skipped'],
  ],
  'a type that moves to another package': [
    {
      'q.T': 'public class T {}',
      'q.Q': 'public class Q {}',
      'r.R': 'public class R {}',
      'app.U': 'import q.*; import r.*; class U { T t; }',
    },
    { 'q.T': null, 'r.T': 'public class T {}' },
    [1, 1],
  ],
  'a class that moves into another file, or is declared twice': [
    { 'p.A': 'class A {}', 'p.B': 'class B {} class Extra {}' },
    { 'p.A': 'class A {} class Extra {}' },
    ['failed', 'skipped'],
  ],
  "an anonymous class, whose constructor takes its super class's names": [
    { 'p.Base': 'class Base { Base(int size) {} }', 'p.A': 'class A { Object o = new Base(1) {}; }' },
    { 'p.A': 'class A { Object o = new Base(2) {}; }' },
    [2, 0],
  ],
  'an edit that fails only against an outdated class': [
    { 'p.A': 'class A { static final int X = 1; }', 'p.B': 'class B extends Thread { State s; }' },
    {
      'p.A': 'class A { static final int X = 1; Kind k = new B().s; }',
      'p.Kind': 'enum Kind {}',
      'p.B': 'class B { Kind s; }',
    },
    [3, 0],
  ],
};

test.each(Object.entries(CASES))('%s gives the classes of a clean build', async (_, [before, edit, compiled]) => {
  expect((await afterEdit(before, edit)).compiled).toEqual(compiled);
});

test('where a part would not be sound, the whole project is compiled, and the reason is given', async () => {
  const reasonAfter = async (...args: Parameters<typeof afterEdit>) => {
    const { built } = await afterEdit(...args);
    return ['lib', 'app'].map((name) => built.of(name, 'compile').reason).join();
  };
  expect(await reasonAfter({ 'p.package-info': '' }, { 'p.package-info': '// Changed.' })).toContain(
    'package-info.java',
  );
  const classes = javac({
    'Base.java': 'package p; public class Base {}',
    'Mid.java': 'package m; public class Mid extends p.Base {}',
  });
  const library = {
    'app/mid.jar': await zipOf({ 'm/Mid.class': readFileSync(join(classes, 'm/Mid.class')) }),
    'app/bnd.bnd': '-buildpath: lib, mid.jar',
  };
  const base = (more: string) => ({ 'p.Base': `public class Base { public void f(Object o) {} ${more} }` });
  expect(
    await reasonAfter(
      { ...base(''), 'app.U': 'class U { { new m.Mid().f(""); } }' },
      base('public void f(String s) {}'),
      library,
    ),
  ).toContain('mid.jar refers to');
  // Which of the two interfaces the expression erases to depends, until Java 21, on the name that javac met first.
  const tied = {
    'p.A': 'class A {}',
    'p.I': 'interface I {}',
    'p.J': 'interface J {}',
    'p.U':
      'class U { class X implements I, J {} class Y implements I, J {} void f(boolean b) { var v = b ? new X() : new Y(); v.hashCode(); } }',
  };
  await afterEdit(tied, { 'p.A': 'class A { p.J j; }' });
});

test('a dependent is bundled again only for what its bundle has read', async () => {
  const api = (body: string) => ({ 'p.A': `public class A { ${body} }` });
  const rebundled = async (edit: Sources, bnd = '') => {
    const before = { ...api(''), 'p.Mark': 'public @interface Mark {}', 'app.U': '@p.Mark class U { p.A a; }' };
    const { built } = await afterEdit(before, edit, { 'app/bnd.bnd': `-buildpath: lib\n${bnd}` });
    return built.of('app').status === 'ok';
  };
  expect(await rebundled(api('public void added() {}'))).toBe(false);
  expect(await rebundled(api('{ hashCode(); }'), '-conditionalpackage: p')).toBe(true);
  expect(await rebundled({ 'p.Mark': '@Deprecated public @interface Mark {}' })).toBe(true);
  expect(await rebundled({ 'q.New': 'public class New {}' })).toBe(true);
});
