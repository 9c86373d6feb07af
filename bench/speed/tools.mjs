// The programs that the speed benchmarks compare, and how they are timed.
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import JSZip from 'jszip';
import { jdkTool, mavenJars, REAL_BND } from '../../test-support/maven.cjs';
import { install } from '../support/installed.mjs';

const ROOT = join(import.meta.dirname, '../..');
const { cli } = install();
export const scratch = mkdtempSync(join(tmpdir(), 'nx-bnd-bench-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

export function write(file, content) {
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, content);
  return file;
}

/** The files of a published JAR that a compiler would have left: no manifest and no signatures. */
export async function classesOf(jar) {
  const files = new Map();
  for (const entry of Object.values((await JSZip.loadAsync(readFileSync(jar))).files))
    if (!entry.dir && !/^META-INF\/(MANIFEST\.MF|[^/]*\.(SF|RSA|DSA|EC))$/.test(entry.name))
      files.set(entry.name, await entry.async('nodebuffer'));
  return files;
}

const HEAD = 'Bundle-SymbolicName: subject\nBundle-Version: 1.2.3\n';

const output = join(scratch, 'out/subject.jar');

/** A bundle of classes that another tool compiled: a project for nx-bnd, and the same as a lone file for bnd. */
export function bundleOfClasses(name, files) {
  const classes = join(scratch, name, 'classes');
  for (const [path, content] of files) write(join(classes, path), content);
  const exports = '-exportcontents: !META-INF.*, !*.impl*, !*.internal*, *\n';
  return { ...bundleJob(name, exports, `-includeresource: classes\n${exports}`), classes };
}

export function bundleOfJar(name, jar) {
  const [path, exports] = [jar.replaceAll('\\', '/'), 'Export-Package: !META-INF.*, *\n'];
  return bundleJob(name, `-buildpath: ${path};version=file\n${exports}`, `-classpath: ${path}\n${exports}`);
}

function bundleJob(name, asProject, asLoneFile) {
  const project = dirname(write(join(scratch, name, 'project/bnd.bnd'), HEAD + asProject));
  return { kind: 'build', project, loneFile: write(join(scratch, name, 'lone.bnd'), HEAD + asLoneFile), output };
}

export function baselineJob(newer, older) {
  return { kind: 'baseline', newer, older };
}

/** Removes the JAR, its ledger and the project's records, so that the next build starts from nothing. */
export function forget({ kind, project }) {
  if (kind !== 'build') return;
  for (const folder of [dirname(output), join(project, 'target')]) rmSync(folder, { recursive: true, force: true });
  // bnd does not make the JAR's folder.
  mkdirSync(dirname(output));
}

export function median(values) {
  return values.toSorted((left, right) => left - right)[values.length >> 1];
}

/** Milliseconds for a whole process. A baseline that finds a version too low exits with 1. */
export function timeProcess({ command, args, input }) {
  const start = performance.now();
  const { status, stdout, stderr } = spawnSync(command, args, { input, encoding: 'utf8', maxBuffer: 1 << 28 });
  const elapsed = performance.now() - start;
  if ((status !== 0 && !stdout.includes('"suggestedVersion"')) || stdout.startsWith('fails'))
    throw new Error(`${args.join(' ')} failed: ${stdout}${stderr}`);
  return elapsed;
}

/** The most memory that a process held, in MiB, as Linux counts it. */
export async function peakMemory({ command, args, input = '' }) {
  const child = spawn(command, args, { stdio: ['pipe', 'ignore', 'ignore'] });
  child.stdin.end(input);
  let peak = 0;
  const timer = setInterval(() => {
    try {
      peak = Math.max(peak, Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))?.[1] ?? 0));
    } catch {
      // It has just ended.
    }
  }, 2);
  await new Promise((done) => child.on('exit', done));
  clearInterval(timer);
  return peak / 1024;
}

const nxBnd = (...args) => ({ command: process.execPath, args: [cli, ...args, '--json'] });

/** A bundle is built as a project, which is what `nx run` builds. */
export function ours({ kind, project, classes, newer, older }) {
  if (kind === 'baseline') return nxBnd(kind, newer, older);
  return nxBnd(kind, project, '--output', output, ...(classes ? ['--classes', classes] : []));
}

export function oursAsLoneFile({ loneFile }) {
  return nxBnd('build', loneFile, '--output', output);
}

/** The line that asks RealBnd.java for a job. */
function bndRequest({ kind, loneFile, newer, older }) {
  return `${[kind, ...(kind === 'baseline' ? [newer, older] : [loneFile, output])].join('\t')}\n`;
}

let bndArguments;

export function freshBnd(job) {
  if (bndArguments === undefined) {
    const classpath = [scratch, ...mavenJars(...REAL_BND)].join(delimiter);
    execFileSync(jdkTool('javac'), ['-cp', classpath, '-d', scratch, join(ROOT, 'test-support/RealBnd.java')]);
    bndArguments = ['-cp', classpath, 'RealBnd'];
  }
  return { command: jdkTool('java'), args: bndArguments, input: job && bndRequest(job) };
}

/** One JVM for all jobs, as under a Gradle daemon. */
export function warmBnd() {
  const { command, args } = freshBnd();
  const child = spawn(command, args, { stdio: ['pipe', 'pipe', 'inherit'] });
  const replies = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  return {
    async time(job) {
      const start = performance.now();
      child.stdin.write(bndRequest(job));
      if ((await replies.next()).value === 'fails') throw new Error(`bnd failed: ${bndRequest(job)}`);
      return performance.now() - start;
    },
    stop: () => child.stdin.end(),
  };
}

export function japicmp({ newer, older }) {
  const folder = join(scratch, 'japicmp');
  if (!existsSync(folder)) {
    const dependency =
      '<groupId>com.github.siom79.japicmp</groupId><artifactId>japicmp</artifactId><version>0.27.0</version>';
    write(
      join(folder, 'pom.xml'),
      `<project><modelVersion>4.0.0</modelVersion><groupId>bench</groupId><artifactId>peer</artifactId><version>1</version>
      <dependencies><dependency>${dependency}</dependency></dependencies></project>`,
    );
    execFileSync('mvn', ['-q', '-B', 'dependency:copy-dependencies', '-DoutputDirectory=.'], {
      cwd: folder,
      stdio: 'pipe',
    });
  }
  const options = ['--new', newer, '--old', older, '--ignore-missing-classes', '--semantic-versioning'];
  return { command: jdkTool('java'), args: ['-cp', join(folder, '*'), 'japicmp.JApiCmp', ...options] };
}
