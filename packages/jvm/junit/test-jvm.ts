import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { bytesEntry, jarBytes } from '@nx-bnd/archive';
import { isFile, isFolder, splitLines, type Scratch } from '@nx-bnd/files';
import type { Jdk } from '@nx-bnd/jdk';
import { Headers, MANIFEST_PATH, writeManifest } from '@nx-bnd/osgi';
import type { Compiler } from '../compiler/compiler';
import { runJava } from '../java';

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

/**
 * What is no test's result. `name` is a bundle's file for `unresolved` and `unstarted`. It is a class in which no test
 * was found for `empty`, and for `unrecognised`, where the class does seem to have some.
 */
export interface TestNote extends Omit<TestCase, 'status'> {
  readonly status: 'started' | 'done' | 'timeout' | 'unresolved' | 'unstarted' | 'empty' | 'unrecognised';
}

export interface TestRun {
  readonly cases: readonly TestCase[];
  readonly notes: readonly TestNote[];
  readonly output: string;
  /** Why the JVM ended before the last test did, unless its time was up. */
  readonly crash?: string;
}

/** What both kinds of test are given. */
export interface TestJvm {
  readonly jdk: Jdk;
  readonly cwd: string;
  readonly jvmOptions: readonly string[];
  readonly env?: Readonly<Record<string, string>>;
  /** Globs of `class` or `class#method`. */
  readonly tests: readonly string[];
  /** For the whole JVM, in milliseconds. */
  readonly timeout?: number;
  /** Called just before the JVM starts. */
  onStart?(): void;
}

export interface Tools {
  readonly scratch: Scratch;
  readonly compiler: Compiler;
}

export type Plan = readonly (readonly [key: string, value: string])[];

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

/** Compiles our own sources, by class name, against the user's JARs. `problems` is empty if that went well. */
export async function compileTool(
  jdk: Jdk,
  sources: Readonly<Record<string, string>>,
  classpath: readonly string[],
  { scratch, compiler }: Tools,
): Promise<{ folder: string; problems: string[] }> {
  const folder = scratch.folder();
  for (const [name, text] of Object.entries(sources)) writeFileSync(join(folder, `${name}.java`), text);
  const { ok, messages, output } = await compiler.compile(jdk, {
    options: ['-proc:none', '-nowarn'],
    sources: Object.keys(sources).map((name) => join(folder, `${name}.java`)),
    locations: { CLASS_PATH: classpath, SOURCE_PATH: [], CLASS_OUTPUT: [folder] },
  });
  const errors = [output, ...messages.filter(({ kind }) => kind === 'ERROR').map(({ text }) => text)].filter(Boolean);
  return { folder, problems: ok ? [] : [...errors, 'javac has failed'].slice(0, 3) };
}

/** A JAR that holds only a `Class-Path`. It has no limit of length, and no separator that a path could contain. */
function pathingJar(folder: string, mainClass: string, classpath: readonly string[]): string {
  const urls = classpath.map((path) => pathToFileURL(isFolder(path) ? join(path, '/') : path).href);
  const main = new Headers([
    ['Manifest-Version', '1.0'],
    ['Main-Class', `nxbnd.tester.${mainClass}`],
    ['Class-Path', urls.join(' ')],
  ]);
  const file = join(folder, 'classpath.jar');
  const manifest = bytesEntry(writeManifest({ main, sections: new Map() }), MANIFEST_PATH);
  writeFileSync(file, jarBytes(new Map([[MANIFEST_PATH, manifest]])));
  return file;
}

/** The arguments of `java` that run one of our classes, which reads `plan` from a file. */
export function toolArguments(folder: string, mainClass: string, classpath: readonly string[], plan: Plan): string[] {
  const texts = plan.flat().map((text) => `${text.replaceAll('\0', '')}\0`);
  writeFileSync(join(folder, 'plan'), texts.join(''));
  return ['-jar', pathingJar(folder, mainClass, classpath), join(folder, 'plan')];
}

const isCase = (event: TestCase | TestNote): event is TestCase => /^(passed|skipped|failure|error)$/.test(event.status);

/** Runs one JVM of tests to its end. See TestEvents.java. */
export async function runTestJvm(
  { jdk, cwd, env, jvmOptions, tests, timeout = 0, onStart }: TestJvm,
  program: { readonly mainClass: string; readonly classpath: readonly string[]; readonly plan: Plan },
  { scratch }: Tools,
): Promise<TestRun> {
  const folder = scratch.folder();
  const eventFile = join(folder, 'events');
  const args = toolArguments(folder, program.mainClass, program.classpath, [
    // The first value of a key counts.
    ...program.plan,
    ['events', eventFile],
    ['tests', testPattern(tests)],
    ['timeout', String(Math.ceil(timeout))],
  ]);
  const encoding = ['file', 'stdout', 'stderr'].map((stream) => `-D${stream}.encoding=UTF-8`);
  const options = ['-ea', ...encoding, ...jvmOptions];
  onStart?.();
  const { output, status, signal } = await runJava({ jdk, options, args, cwd, env });

  const lines = isFile(eventFile) ? splitLines(readFileSync(eventFile, 'latin1')) : [];
  // A JVM that is killed can leave half a line.
  const all = lines.slice(0, -1).map((line) => JSON.parse(line) as TestCase | TestNote);
  const end = all.findIndex((it) => it.status === 'done' || it.status === 'timeout');
  const events = end < 0 ? all : all.slice(0, end + 1);
  const notes = events.filter((it): it is TestNote => !isCase(it) && it.status !== 'started' && it.status !== 'done');
  const run = { cases: events.filter(isCase), notes, output };
  if (end >= 0) return run;
  const last = events.at(-1);
  const during = last?.status === 'started' ? ` during ${last.className}.${last.name}` : '';
  return { ...run, crash: `the JVM of the tests ended with ${signal ?? `exit status ${status}`}${during}` };
}
