import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { bytesEntry, jarBytes } from '@nx-bnd/archive';
import { fail } from '@nx-bnd/diagnostics';
import { isFile, isFolder, splitLines, type Scratch } from '@nx-bnd/files';
import type { Jdk } from '@nx-bnd/jdk';
import { Headers, MANIFEST_PATH, writeManifest } from '@nx-bnd/osgi';
import type { Compiler } from '../compiler/compiler';
import { runJava } from '../java';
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
  readonly jdk: Jdk;
  readonly cwd: string;
  /** The folder in which the tests are looked for. */
  readonly classes: string;
  readonly classpath: readonly string[];
  readonly jvmOptions: readonly string[];
  /** Globs of `class` or `class#method`. */
  readonly tests: readonly string[];
}

type TestEvent = TestCase | (Omit<TestCase, 'status'> & { readonly status: 'started' | 'done' });

interface Tools {
  readonly scratch: Scratch;
  readonly compiler: Compiler;
}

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

async function compileRunner(jdk: Jdk, classpath: readonly string[], { scratch, compiler }: Tools): Promise<string> {
  const folder = scratch.folder();
  const source = join(folder, 'TestRunner.java');
  writeFileSync(source, runnerSource);
  const { ok, messages, output } = await compiler.compile(jdk, {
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

export async function runJUnit(request: TestRequest, tools: Tools): Promise<TestRun> {
  const { jdk, cwd, classes, classpath, jvmOptions, tests } = request;
  const runner = await compileRunner(jdk, classpath, tools);
  const eventFile = join(runner, 'events');
  const encoding = ['file', 'stdout', 'stderr'].map((stream) => `-D${stream}.encoding=UTF-8`);
  const jar = pathingJar(runner, [...classpath, runner]);
  const args = ['-jar', jar, eventFile, classes, testPattern(tests)];
  const { output, status, signal } = await runJava({ jdk, options: ['-ea', ...encoding, ...jvmOptions], args, cwd });

  const lines = isFile(eventFile) ? splitLines(readFileSync(eventFile, 'latin1')) : [];
  // A JVM that is killed can leave half a line.
  const events = lines.slice(0, -1).map((line) => JSON.parse(line) as TestEvent);
  const cases = events.filter((event): event is TestCase => event.status !== 'started' && event.status !== 'done');
  const last = events.at(-1);
  if (last?.status === 'done') return { cases, output };
  const during = last?.status === 'started' ? ` during ${last.className}.${last.name}` : '';
  return { cases, output, crash: `the JVM of the tests ended with ${signal ?? `exit status ${status}`}${during}` };
}
