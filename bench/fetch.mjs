// Fetches artifacts from a loopback server that adds 50 ms to each reply, with nx-bnd and with mvn.
// node bench/fetch.mjs [--size 200]
import { execFile } from 'node:child_process';
import { createHash, randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs, promisify } from 'node:util';
import JSZip from 'jszip';
import { install } from './support/installed.mjs';

const { cli } = install();
const DELAY_MS = 50;
const JAR_BYTES = 100_000;
const GOAL = 'org.apache.maven.plugins:maven-dependency-plugin:3.8.1:resolve';

const size = Number(parseArgs({ options: { size: { type: 'string', default: '200' } } }).values.size);
const names = Array.from({ length: size }, (_, index) => `a${index}`);
const scratch = mkdtempSync(join(tmpdir(), 'nx-bnd-bench-'));
const local = join(scratch, 'mvn-local');

const pom = (name, content = '') =>
  `<project><modelVersion>4.0.0</modelVersion><groupId>bench</groupId><artifactId>${name}</artifactId>
    <version>1</version>${content}</project>`;

const files = new Map();
for (const name of names) {
  const jar = await new JSZip().file('content', randomBytes(JAR_BYTES)).generateAsync({ type: 'nodebuffer' });
  for (const [extension, content] of Object.entries({ jar, pom: pom(name) })) {
    const path = `/bench/${name}/1/${name}-1.${extension}`;
    files.set(path, content).set(`${path}.sha1`, createHash('sha1').update(content).digest('hex'));
  }
}

let requests = 0;
const server = createServer(({ url }, response) => {
  requests++;
  setTimeout(() => response.writeHead(files.has(url) ? 200 : 404).end(files.get(url)), DELAY_MS);
});
await new Promise((ready) => server.listen(0, '127.0.0.1', ready));
const url = `http://127.0.0.1:${server.address().port}`;

async function timed(command, args, env) {
  requests = 0;
  const start = performance.now();
  const { stdout } = await promisify(execFile)(command, args, { cwd: scratch, env, maxBuffer: 1 << 28 });
  return { seconds: (performance.now() - start) / 1000, requests, stdout };
}

async function timeMvn() {
  const args = ['-B', '-q', `-Dmaven.repo.local=${local}`, GOAL];
  // Its plugin is fetched first, untimed, through the user's own settings.
  writeFileSync(join(scratch, 'pom.xml'), pom('empty'));
  await timed('mvn', args, process.env);
  const dependencies = names.map(
    (name) => `<dependency><groupId>bench</groupId><artifactId>${name}</artifactId><version>1</version></dependency>`,
  );
  writeFileSync(join(scratch, 'pom.xml'), pom('all', `<dependencies>${dependencies.join('')}</dependencies>`));
  const mirror = `<mirror><id>bench</id><mirrorOf>*</mirrorOf><url>${url}</url></mirror>`;
  writeFileSync(join(scratch, 'settings.xml'), `<settings><mirrors>${mirror}</mirrors></settings>`);
  // With these notes of where it came from, mvn would want the plugin again from the mirror.
  for (const path of readdirSync(local, { recursive: true }))
    if (path.endsWith('_remote.repositories')) rmSync(join(local, path));
  const result = await timed('mvn', ['-s', 'settings.xml', ...args], process.env);
  if (!names.every((name) => existsSync(join(local, `bench/${name}/1/${name}-1.jar`))))
    throw new Error('mvn missed some');
  return result;
}

/** With `--transitive`, so that it reads every POM, as mvn does. */
async function timeOurs() {
  const home = join(scratch, 'home');
  mkdirSync(home, { recursive: true });
  const args = ['fetch', '--transitive', '--repository', url, ...names.map((name) => `bench:${name}:1`)];
  const env = { HOME: home, USERPROFILE: home, NX_BND_CACHE: join(home, 'cache') };
  const result = await timed(process.execPath, [cli, ...args], env);
  if (result.stdout.trim().split('\n').filter(existsSync).length !== size) throw new Error('nx-bnd missed some');
  return result;
}

try {
  const [cold, warm, mvn] = [await timeOurs(), await timeOurs(), await timeMvn()];
  console.log(`${size} artifacts of ${JAR_BYTES / 1000} kB, with POMs and checksums, ${DELAY_MS} ms a reply`);
  for (const [label, result] of Object.entries({ mvn, 'nx-bnd': cold, 'nx-bnd, warm cache': warm }))
    console.log(`${label.padEnd(20)}${result.seconds.toFixed(2).padStart(7)} s, ${result.requests} requests`);
  console.log(`nx-bnd is ${(mvn.seconds / cold.seconds).toFixed(1)} times as fast as mvn`);
} finally {
  server.close();
  rmSync(scratch, { recursive: true, force: true });
}
