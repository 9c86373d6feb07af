import { spawn } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { bytesEntry, jarBytes } from '@nx-bnd/archive';
import { fail } from '@nx-bnd/diagnostics';
import { isFile, isFolder, splitLines } from '@nx-bnd/files';
import { requireJdk, type Jdk } from '@nx-bnd/jdk';
import { Headers, MANIFEST_PATH, writeManifest } from '@nx-bnd/osgi';
import type { Batch } from '../batch';
import { javaEnv } from '../compile/java';
import type { Project } from '../model';
import runnerSource from './TestRunner.java';

export interface TestCase {
  /** A `failure` is a failed assertion, and an `error` any other exception. */
  readonly status: 'passed' | 'skipped' | 'failure' | 'error';
  readonly className: string;
  readonly name: string;
  readonly millis: number;
  readonly type?: string;
  readonly message?: string;
  readonly trace?: string;
}

export interface TestRun {
  readonly cases: readonly TestCase[];
  readonly output: string;
  /** Why the JVM ended before the last test did. */
  readonly crash?: string;
}

export interface TestRequest {
  readonly project: Project;
  readonly classpath: readonly string[];
  readonly jvmOptions: readonly string[];
  /** Globs of `class` or `class#method`. */
  readonly tests: readonly string[];
}

type TestEvent = TestCase | (Omit<TestCase, 'status'> & { readonly status: 'started' | 'done' });

const KEPT_OUTPUT = 4 << 20;

/** A class may be named without its package, and stands for its nested classes too. */
export function testPattern(globs: readonly string[]): string {
  const regex = (glob: string): string =>
    glob.replace(/\*+|[^\w]/gu, (it) => (it[0] === '*' ? '[^#]*' : `\\x{${it.codePointAt(0)!.toString(16)}}`));
  const one = (glob: string): string => {
    const [type, method = '*'] = glob.split('#');
    return `(.*\\.)?${regex(type || '*')}(\\$[^#]*)?#${regex(method)}`;
  };
  return globs.length === 0 ? '(?s).*' : globs.map(one).join('|');
}

async function compileRunner(jdk: Jdk, classpath: readonly string[], batch: Batch): Promise<string> {
  const folder = batch.scratch.folder();
  const source = join(folder, 'TestRunner.java');
  writeFileSync(source, runnerSource);
  const { ok, messages, output } = await batch.compiler.compile(jdk, {
    options: ['-proc:none', '-nowarn'],
    sources: [source],
    locations: { CLASS_PATH: classpath, SOURCE_PATH: [], CLASS_OUTPUT: [folder] },
  });
  if (ok) return folder;
  return fail('junit-missing', 'the JUnit Platform on the test class path cannot be used', {
    details: [output, ...messages.filter(({ kind }) => kind === 'ERROR').map(({ text }) => text)]
      .filter(Boolean)
      .slice(0, 3),
    help: "give all of JUnit's JARs one version, and one that this JDK can run",
  });
}

/** A JAR that holds only a `Class-Path`. It has no limit of length, and no separator that a path could contain. */
function pathingJar(folder: string, classpath: readonly string[]): string {
  const urls = classpath.map((path) => pathToFileURL(isFolder(path) ? join(path, '/') : path).href);
  const main = new Headers([
    ['Manifest-Version', '1.0'],
    ['Main-Class', 'TestRunner'],
    ['Class-Path', urls.join(' ')],
  ]);
  const file = join(folder, 'classpath.jar');
  const manifest = bytesEntry(writeManifest({ main, sections: new Map() }), MANIFEST_PATH);
  writeFileSync(file, jarBytes(new Map([[MANIFEST_PATH, manifest]])));
  return file;
}

function runJava(java: string, args: readonly string[], cwd: string): Promise<{ output: string; end: string }> {
  return new Promise((resolve, reject) => {
    const child = spawn(java, args, { cwd, env: javaEnv() });
    let output = '';
    for (const stream of [child.stdout, child.stderr])
      stream.setEncoding('utf8').on('data', (text: string) => {
        output += text;
        if (output.length > 2 * KEPT_OUTPUT) output = `…${output.slice(-KEPT_OUTPUT)}`;
      });
    child.on('error', reject);
    child.on('exit', () => {
      // A program that a test started may hold these open for ever.
      setTimeout(() => [child.stdout, child.stderr].forEach((stream) => stream.destroy()), 1000).unref();
    });
    child.on('close', (status, signal) => resolve({ output, end: signal ?? `exit status ${status}` }));
  });
}

export async function runJUnit({ project, classpath, jvmOptions, tests }: TestRequest, batch: Batch): Promise<TestRun> {
  const jdk = requireJdk(`test ${project.name}`);
  const runner = await compileRunner(jdk, classpath, batch);
  const eventFile = join(runner, 'events');
  const encoding = ['file', 'stdout', 'stderr'].map((stream) => `-D${stream}.encoding=UTF-8`);
  const jar = pathingJar(runner, [...classpath, runner]);
  const args = ['-ea', ...encoding, ...jvmOptions, '-jar', jar, eventFile, project.test.classes, testPattern(tests)];
  const { output, end } = await runJava(jdk.tool('java'), args, project.folder);

  const lines = isFile(eventFile) ? splitLines(readFileSync(eventFile, 'latin1')) : [];
  // A JVM that is killed can leave half a line.
  const events = lines.slice(0, -1).map((line) => JSON.parse(line) as TestEvent);
  const cases = events.filter((event): event is TestCase => event.status !== 'started' && event.status !== 'done');
  const last = events.at(-1);
  if (last?.status === 'done') return { cases, output };
  const during = last?.status === 'started' ? ` during ${last.className}.${last.name}` : '';
  return { cases, output, crash: `the JVM of the tests ended with ${end}${during}` };
}
