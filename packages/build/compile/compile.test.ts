import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { isRunning, listFiles } from '@nx-bnd/files';
import {
  CLI,
  cliJson,
  headersOf,
  isolatedEnv,
  javac,
  tempFolder,
  unzip,
  writeFiles,
  zipOf,
} from '../../../test-support';
import { BuildContext, openWorkspace, runTasks } from '../index';
import { brief, build, isolateProcess, java } from '../test-support';

beforeAll(isolateProcess);

const MAIN = (project: string) => `${project}/src/main/java`;
const jarOf = (root: string, name: string) => join(root, name, 'target', `${name}.jar`);
const namesIn = async (jar: string) => [...(await unzip(jar)).keys()].filter((it) => !it.startsWith('META-INF/'));

describe('a Maven-style workspace that is edited', () => {
  const root = tempFolder({
    'api/bnd.bnd': 'Export-Package: api;version=1.2',
    ...java(MAIN('api'), 'api.Base', 'public static final int SIZE = 1; public int get() { return 1; }'),
    ...java(MAIN('api'), 'api.Old'),
    'api/src/main/java/api/note.txt': 'beside the sources',
    'api/src/main/resources/data/rates.txt': '1',
    'impl/bnd.bnd': '-buildpath: api\nExport-Package: impl',
    ...java(MAIN('impl'), 'impl.Impl', 'extends api.Base { }'),
    'app/bnd.bnd': '-buildpath: impl',
    ...java(MAIN('app'), 'app.App', 'int size = new impl.Impl().get() + api.Base.SIZE;'),
    'copy/bnd.bnd': '-buildpath: api\n-conditionalpackage: api',
    ...java(MAIN('copy'), 'copy.Copy', 'api.Base base;'),
  });
  const edit = (path: string, from: string, to: string) =>
    writeFiles(root, { [path]: readFileSync(join(root, path), 'utf8').replace(from, to) });
  const apiFile = () => readFileSync(join(root, 'api/target/nx-bnd/bundles.api-hash'), 'utf8');

  test('has all its sources and resources bundled, and compiles against what dependencies bring along', async () => {
    const { diagnostics, results } = await build(root);
    expect(diagnostics).toEqual([]);
    expect(await namesIn(jarOf(root, 'api'))).toEqual([
      'api/Base.class',
      'api/Old.class',
      'api/note.txt',
      'data/rates.txt',
    ]);
    expect((await headersOf(jarOf(root, 'impl')))['Import-Package']).toContain('api;version="[1.2,2)"');
    const order = results.map(({ task }) => `${task.step} ${task.project.name}`);
    expect(order.indexOf('bundle impl')).toBeLessThan(order.indexOf('compile app'));
  });

  test('needs no JDK process when nothing changed, even in another folder', async () => {
    const moved = join(tempFolder(), 'elsewhere');
    cpSync(root, moved, { recursive: true });
    const { named } = await build(moved);
    expect(named('upToDate', 'compile')).toEqual(['api', 'app', 'copy', 'impl']);
    expect(readFileSync(jarOf(moved, 'app'))).toEqual(readFileSync(jarOf(root, 'app')));
  });

  test('recompiles one project for a method body, and rebundles the one that embeds it', async () => {
    const [hash, embedded] = [apiFile(), (await unzip(jarOf(root, 'copy'))).get('api/Base.class')];
    edit('api/src/main/java/api/Base.java', 'return 1', 'return 2');
    expect((await build(root)).named('ok', 'compile')).toEqual(['api']);
    expect(apiFile()).toBe(hash);
    expect((await unzip(jarOf(root, 'copy'))).get('api/Base.class')).not.toEqual(embedded);
  });

  test('recompiles all that see a changed constant, and keeps nothing of deleted files', async () => {
    const hash = apiFile();
    edit('api/src/main/java/api/Base.java', 'SIZE = 1', 'SIZE = 2');
    rmSync(join(root, 'api/src/main/java/api/Old.java'));
    rmSync(join(root, 'api/src/main/java/api/note.txt'));
    edit('copy/bnd.bnd', '-buildpath', 'Bundle-SymbolicName: renamed\n-buildpath');
    expect((await build(root)).named('ok', 'compile')).toEqual(['api', 'app', 'copy', 'impl']);
    expect(apiFile()).not.toBe(hash);
    expect(listFiles(join(root, 'api/target/classes'))).toEqual(['api/Base.class']);
    expect(readdirSync(join(root, 'copy/target')).filter((it) => it.endsWith('.jar'))).toEqual(['renamed.jar']);
  });

  test('notices tampered classes, and after an error keeps the old JAR and stops only the dependents', async () => {
    const before = readFileSync(jarOf(root, 'impl'));
    writeFiles(root, { 'copy/target/classes/copy/Stray.class': 'x' });
    edit('impl/src/main/java/impl/Impl.java', '{ }', '{\n  int x = missing;\n}');
    const { diagnostics, named } = await build(root);
    expect(brief(root, diagnostics)).toEqual(['error javac impl/src/main/java/impl/Impl.java:3']);
    expect(diagnostics[0]).toMatchObject({
      message: 'cannot find symbol',
      details: [expect.stringContaining('missing'), expect.anything()],
    });
    expect([named('failed', 'bundle'), named('skipped', 'bundle')]).toEqual([[], ['app', 'impl']]);
    expect(named('ok', 'bundle')).toContain('copy');
    expect(readFileSync(jarOf(root, 'impl'))).toEqual(before);
    expect(listFiles(join(root, 'copy/target/classes'))).toEqual(['copy/Copy.class']);
  });
});

describe('one batch of unusual projects', () => {
  const PROCESSOR = `package gen;
    import javax.annotation.processing.*;
    @SupportedAnnotationTypes("*") public class Gen extends AbstractProcessor {
      boolean done;
      public javax.lang.model.SourceVersion getSupportedSourceVersion() { return javax.lang.model.SourceVersion.latest(); }
      public boolean process(java.util.Set<? extends javax.lang.model.element.TypeElement> types, RoundEnvironment round) {
        if (done) return false;
        done = true;
        System.out.println("nx-bnd:noise");
        try (java.io.Writer out = processingEnv.getFiler().createSourceFile("used.Made").openWriter()) {
          out.write("package used; class Made {}");
        } catch (java.io.IOException e) { throw new IllegalStateException(e); }
        return false;
      }
    }`;
  const HOSTILE = 'Größe "a b" 日本:$x;%d#';
  const root = join(tempFolder(), HOSTILE);
  let outcome: Awaited<ReturnType<typeof build>>;
  const problems = (name: string) => brief(root, outcome.of(name, 'compile').diagnostics);
  const classFile = (name: string) => readFileSync(join(root, name, `target/classes/${name}/A.class`));

  beforeAll(async () => {
    const simple = (name: string, bnd: string, body = '') => ({
      [`${name}/bnd.bnd`]: bnd,
      ...java(MAIN(name), `${name}.A`, body),
    });
    writeFiles(root, {
      'names/bnd.bnd': '',
      ...java(MAIN('names'), 'größe.Ärger', 'String text = "é";'),
      'names/src/main/java/-Werror.java': 'package names; class Dash {}',
      'names/src/main/java/@list.java': 'package names; class At {}',
      'names/src/main/java/line\nbreak \\.java': 'package names; class Break {}',
      'latin/bnd.bnd': 'javac.encoding: ISO-8859-1\nsrc: java\\\\main',
      'latin/java/main/latin/A.java': Buffer.from('package latin; class A { String s = "é"; }', 'latin1'),
      'miscoded/bnd.bnd': '',
      'miscoded/src/main/java/A.java': Buffer.from('package a;\nclass A { String s = "é"; }', 'latin1'),
      ...simple(
        'eight',
        'javac.release: 1.8\njavac.options: -parameters "-Xlint:all"\njavac.debug: off',
        'void m(int size) { }',
      ),
      ...simple('newer', 'javac.release: 8', 'Object list = java.util.List.of();'),
      ...simple('future', '\njavac.release: 99'),
      ...simple('reserved', 'javac.options: -d /elsewhere'),
      ...simple('unknown', 'javac.options: --no-such-flag'),
      ...simple('strict', 'javac.options: -Xlint:rawtypes -Werror', 'java.util.List raw;'),
      ...simple('lint', 'javac.options: -Xlint:rawtypes', 'java.util.List raw;'),
      'sources.jar': await zipOf({ 'lib/Lib.java': 'package lib; public class Lib {}' }),
      ...simple('implicit', '-buildpath: ../sources.jar', 'lib.Lib lib;'),
      'gen/bnd.bnd': '',
      'gen/src/main/java/gen/Gen.java': PROCESSOR,
      'gen/src/main/resources/META-INF/services/javax.annotation.processing.Processor': 'gen.Gen\n',
      ...simple('used', '-buildpath: gen', 'Made made;'),
      ...simple('modular', '-buildpath: eight', 'eight.A a;'),
      'modular/src/main/java/module-info.java': 'module modular { requires eight; }',
    });
    process.env.LC_ALL = 'C';
    outcome = await build(root);
  });

  test('hostile and non-ASCII names are only names, whatever the locale', async () => {
    expect(problems('names')).toEqual([]);
    expect(await namesIn(jarOf(root, 'names'))).toEqual([
      'größe/Ärger.class',
      'names/At.class',
      'names/Break.class',
      'names/Dash.class',
    ]);
  });

  test('javac.encoding is obeyed, and a source in another encoding is refused at its line', () => {
    expect(classFile('latin').includes('é')).toBe(true);
    expect(outcome.of('miscoded', 'compile').status).toBe('failed');
    expect(problems('miscoded')).toEqual(['error javac miscoded/src/main/java/A.java:2']);
  });

  test('javac.release, javac.options and javac.debug shape the classes', () => {
    const bytes = classFile('eight');
    expect([bytes.readUInt16BE(6), bytes.includes('MethodParameters'), bytes.includes('LineNumberTable')]).toEqual([
      52,
      true,
      false,
    ]);
    expect(problems('newer')).toEqual(['error javac newer/src/main/java/newer/A.java:2']);
  });

  test('a wrong option is named', () => {
    expect(['future', 'reserved', 'unknown'].flatMap(problems)).toEqual([
      'error javac-option future/bnd.bnd:2',
      'error javac-option reserved/bnd.bnd:1',
      'error javac unknown/bnd.bnd',
    ]);
    expect(outcome.of('unknown', 'compile').diagnostics[0].message).toContain('--no-such-flag');
  });

  test('warnings have their lines, also where they fail the build', () => {
    expect(problems('lint')).toEqual(['warning javac lint/src/main/java/lint/A.java:2']);
    expect(problems('strict')).toEqual([
      'warning javac strict/src/main/java/strict/A.java:2',
      expect.stringMatching(/^error javac/),
    ]);
  });

  test('sources inside a JAR are not compiled', () => {
    expect(outcome.of('implicit', 'compile').diagnostics[0].message).toBe('package lib does not exist');
  });

  test('an annotation processor on the class path runs, and its sources stay out of the bundle', async () => {
    expect(await namesIn(jarOf(root, 'used'))).toEqual(['used/A.class', 'used/Made.class']);
  });

  test('a module finds its dependencies as modules', async () => {
    expect(await namesIn(jarOf(root, 'modular'))).toEqual(['modular/A.class', 'module-info.class']);
  });
});

test('classes that another tool compiled are bundled as they are', async () => {
  const root = tempFolder({
    'lib/bnd.bnd': 'Export-Package: lib',
    ...java(MAIN('lib'), 'lib.NotCompiled', 'syntax error'),
  });
  const classes = javac(java('src', 'lib.Theirs'));
  const built = await cliJson(root, ['build', 'lib', '--classes', classes, '--output', 'out.jar'], { JAVA_HOME: root });
  expect(built).toMatchObject({ ok: true, bundles: [{ symbolicName: 'lib', path: join(root, 'out.jar') }] });
  expect(await namesIn(join(root, 'out.jar'))).toEqual(['lib/Theirs.class']);
  const { diagnostics } = await build(root, { requests: [{ folder: 'lib', overrides: { classes: ['none'] } }] });
  expect(brief(root, diagnostics)).toEqual(['error classes-missing lib/bnd.bnd']);
});

test('a missing JDK gets one sentence, and only where there is Java to compile', async () => {
  const root = tempFolder({
    'a/bnd.bnd': '',
    ...java(MAIN('a'), 'a.A'),
    'b/bnd.bnd': '',
    'b/src/main/resources/b/x.txt': '',
  });
  const { diagnostics, bundles } = await cliJson(root, ['build'], { JAVA_HOME: root });
  expect(diagnostics).toMatchObject([{ code: 'jdk-missing', message: expect.stringContaining('JAVA_HOME is') }]);
  expect(bundles).toMatchObject([{ symbolicName: 'b' }]);
});

test('a task that is run alone says that its dependency is not built', async () => {
  const root = tempFolder({
    'a/bnd.bnd': '',
    'b/bnd.bnd': '-buildpath: a',
  });
  const workspace = await openWorkspace(root);
  const tasks = workspace.projects.slice(1).map((project) => ({ project, step: 'compile' as const }));
  const diagnostics = [];
  for await (const result of runTasks(new BuildContext(workspace, () => undefined), tasks))
    diagnostics.push(...result.diagnostics);
  expect(brief(root, diagnostics).sort()).toEqual(['error project-not-built b/bnd.bnd:1']);
});

describe('a kill during compilation', () => {
  // It holds javac in the middle of its work, and tells the test which JVM that is.
  const STALL = `package stall;
    import java.nio.file.*;
    import javax.annotation.processing.*;
    @SupportedAnnotationTypes("*") public class Stall extends AbstractProcessor {
      public javax.lang.model.SourceVersion getSupportedSourceVersion() { return javax.lang.model.SourceVersion.latest(); }
      public boolean process(java.util.Set<? extends javax.lang.model.element.TypeElement> types, RoundEnvironment round) {
        if (System.getenv("STALL") != null) try {
          Path written = Files.writeString(Path.of(System.getenv("STALL") + ".tmp"), "" + ProcessHandle.current().pid());
          Files.move(written, Path.of(System.getenv("STALL")));
          Thread.sleep(600_000);
        } catch (Exception e) { throw new IllegalStateException(e); }
        return false;
      }
    }`;
  let root: string;
  const until = async (condition: () => boolean) => {
    while (!condition()) await new Promise((resolve) => setTimeout(resolve, 50));
  };
  const stalledBuild = async () => {
    const pidFile = join(tempFolder(), 'pid');
    const env = isolatedEnv({ STALL: pidFile, TMPDIR: tempFolder() });
    const child = spawn(process.execPath, [CLI, 'build', '--json'], { cwd: root, env });
    await until(() => existsSync(pidFile) || child.exitCode !== null);
    return { child, jvm: Number(readFileSync(pidFile, 'utf8')) };
  };
  // An orphan that has ended stays a zombie where nothing reaps it, as in some containers.
  const hasEnded = (pid: number) => {
    try {
      return !isRunning(pid) || /\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
    } catch {
      return false;
    }
  };

  beforeAll(() => {
    const processor = javac({ 'Stall.java': STALL });
    writeFiles(processor, { 'META-INF/services/javax.annotation.processing.Processor': 'stall.Stall' });
    root = tempFolder({
      'bnd.bnd': `Bundle-SymbolicName: a\n-buildpath: ${processor}`,
      'target/classes/Old.class': 'old',
      ...java('src/main/java', 'a.A'),
    });
  });

  test('of the JVM is reported', async () => {
    const { child, jvm } = await stalledBuild();
    process.kill(jvm, 'SIGKILL');
    const { diagnostics } = JSON.parse(Buffer.concat(await child.stdout.toArray()).toString());
    expect(diagnostics).toMatchObject([{ code: 'javac-crashed', message: expect.stringContaining('SIGKILL') }]);
    expect(readdirSync(join(root, 'target'))).toEqual(['classes']);
  });

  test('of the command ends the JVM, leaves the old classes, and the next run cleans up', async () => {
    const { child, jvm } = await stalledBuild();
    child.kill('SIGKILL');
    await once(child, 'exit');
    await until(() => hasEnded(jvm));
    expect(listFiles(join(root, 'target/classes'))).toEqual(['Old.class']);
    expect((await build(root)).diagnostics).toEqual([]);
    expect(readdirSync(join(root, 'target')).sort()).toEqual(['a.jar', 'classes', 'nx-bnd']);
    expect(listFiles(join(root, 'target/classes'))).toEqual(['a/A.class']);
  });
});
