import { execFile, execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import JSZip from 'jszip';
import { jdkTool } from './maven.cjs';

export { jdkTool, mavenJars } from './maven.cjs';
export { findTool, testWith } from './system-tools';

export const ROOT = join(__dirname, '..');
export const CLI = join(ROOT, 'dist/cli.js');

export type Files = Record<string, string | Uint8Array>;

/** A new folder holding `files`. It is deleted when the test run ends. */
export function tempFolder(files: Files = {}) {
  return writeFiles(mkdtempSync(join(process.env.NX_BND_TEST_SCRATCH!, 't-')), files);
}

export function writeFiles(folder: string, files: Files) {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
  return folder;
}

/** An environment that shields the product from the user's settings, caches and proxies. */
export function isolatedEnv(extra: NodeJS.ProcessEnv = {}): NodeJS.ProcessEnv {
  const inherited = Object.entries(process.env).filter(([name]) => !/^(NX_|SOURCE_DATE_EPOCH$)|_proxy$/i.test(name));
  const home = tempFolder();
  return {
    ...Object.fromEntries(inherited),
    HOME: home,
    USERPROFILE: home,
    XDG_CACHE_HOME: join(home, '.cache'),
    NX_NO_CLOUD: 'true',
    NX_DAEMON: 'false',
    NX_BND_DAEMON: 'false',
    // Only loopback is asked, and loading these would double the start of each Node.
    NODE_EXTRA_CA_CERTS: undefined,
    ...extra,
  };
}

/** Runs a program without blocking, so that a server in the test's own process can answer it. */
export function run(command: string, args: string[], options: { cwd?: string; env?: NodeJS.ProcessEnv } = {}) {
  return new Promise<{ status: number; stdout: string; stderr: string }>((done) =>
    execFile(command, args, { maxBuffer: 1 << 28, ...options }, (failure, stdout, stderr) =>
      done({ status: failure ? (typeof failure.code === 'number' ? failure.code : -1) : 0, stdout, stderr }),
    ),
  );
}

export function cli(cwd: string, args: string[], env: NodeJS.ProcessEnv = {}) {
  return run(process.execPath, [CLI, ...args], { cwd, env: isolatedEnv(env) });
}

/** The command's `--json` object, with its exit status. */
export async function cliJson(cwd: string, args: string[], env: NodeJS.ProcessEnv = {}) {
  const { status, stdout, stderr } = await cli(cwd, [...args, '--json'], env);
  if (!stdout.startsWith('{')) throw new Error(`No JSON on standard output: ${stdout}${stderr}`);
  return { status, ...JSON.parse(stdout) };
}

/** Compiles `sources` (path → text) with the real javac, and returns the folder of classes. */
export function javac(sources: Files, options: { classpath?: string[]; args?: string[]; output?: string } = {}) {
  const folder = tempFolder(sources);
  const output = options.output ?? tempFolder();
  const quickStart = ['-J-XX:TieredStopAtLevel=1', '-J-XX:+UseSerialGC', '-J-Xshare:auto'];
  const classpath = ['-cp', (options.classpath ?? [output]).join(delimiter)];
  const args = [...quickStart, '-encoding', 'UTF-8', '-proc:none', '-d', output, ...classpath, ...(options.args ?? [])];
  execFileSync(jdkTool('javac'), [...args, ...Object.keys(sources)], { cwd: folder, stdio: 'pipe' });
  return output;
}

/** A ZIP written by an independent library. */
export function zipOf(files: Files) {
  const zip = new JSZip();
  for (const [path, content] of Object.entries(files)) zip.file(path, content, { createFolders: false });
  return zip.generateAsync({ type: 'nodebuffer', compression: 'DEFLATE' });
}

/** The files of a ZIP, in order, read by an independent library. */
export async function unzip(source: string | Buffer) {
  const zip = await JSZip.loadAsync(typeof source === 'string' ? readFileSync(source) : source, { checkCRC32: true });
  const files = new Map<string, Buffer>();
  for (const entry of Object.values(zip.files)) if (!entry.dir) files.set(entry.name, await entry.async('nodebuffer'));
  return files;
}

/** The main section of a JAR's manifest. */
export async function headersOf(jar: string | Buffer): Promise<Record<string, string>> {
  const bytes = (await unzip(jar)).get('META-INF/MANIFEST.MF')!.toString('latin1');
  const main = Buffer.from(bytes.split(/\r?\n\r?\n/)[0].replace(/\r?\n /g, ''), 'latin1').toString();
  const lines = main.split(/\r?\n/).filter(Boolean);
  return Object.fromEntries(lines.map((line) => [line.slice(0, line.indexOf(':')), line.slice(line.indexOf(':') + 2)]));
}
