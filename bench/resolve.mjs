// Resolves an application from a large index with nx-bnd and with bnd, and times a search that cannot finish.
// bnd takes minutes at full size. It is stopped after --limit seconds, and --warm times a second round in its JVM.
// node bench/resolve.mjs [--bundles 300] [--index 5000] [--limit 600] [--warm] [--keep]
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { parseArgs } from 'node:util';
import { install } from './support/installed.mjs';

const { cli } = install();
const { values: flags } = parseArgs({
  options: {
    bundles: { type: 'string', default: '300' },
    index: { type: 'string', default: '5000' },
    limit: { type: 'string', default: '600' },
    warm: { type: 'boolean' },
    keep: { type: 'boolean' },
  },
});
const VERSIONS = 5;
const PACKAGES = ['api', 'spi', 'util'];
const [needed, names] = [Number(flags.bundles), Math.ceil(flags.index / VERSIONS)];
const scratch = mkdtempSync(join(tmpdir(), 'nx-bnd-bench-'));
const jdkTool = (name) => (process.env.JAVA_HOME ? join(process.env.JAVA_HOME, 'bin', name) : name);

function run(command, args, expectedStatus = 0) {
  const start = performance.now();
  const options = { cwd: scratch, encoding: 'utf8', maxBuffer: 1 << 28, timeout: flags.limit * 1000 };
  const { status, stdout, stderr, error } = spawnSync(command, args, options);
  if (error?.code === 'ETIMEDOUT' && args.includes('ResolveRun') && args.includes('resolve'))
    return { seconds: Number(flags.limit) };
  if (status !== expectedStatus) throw new Error(`${command} failed:\n${`${stdout}${stderr}`.slice(-4000)}`);
  return { seconds: (performance.now() - start) / 1000, stdout };
}

const ours = (file, status) => run(process.execPath, [cli, 'resolve', file, '--json'], status);
const bnd = (...args) => run(jdkTool('java'), ['-cp', ['.', 'tools/*'].join(delimiter), 'ResolveRun', ...args]);

function manifest(name, version, headers) {
  const all = {
    'Manifest-Version': '1.0',
    'Bundle-ManifestVersion': 2,
    'Bundle-SymbolicName': name,
    'Bundle-Version': version,
    ...headers,
  };
  return Object.entries(all)
    .filter(([, value]) => String(value) !== '')
    .map(([key, value]) => `${key}: ${value}`.match(/.{1,70}/g).join('\n '))
    .join('\n');
}

/**
 * A tree of bundles, each of which also imports from six common libraries among its leaves. The newest release of every
 * tenth cannot resolve.
 */
function library(number, minor) {
  const end = number < needed ? needed : names;
  const children = [1, 2, 3].map((step) => 3 * number + step).filter((other) => other < end);
  const common = Math.ceil(needed / 6);
  const isCommon = number < needed && number >= needed - common;
  const across = Array.from(
    { length: isCommon ? 0 : 6 },
    (_, step) => needed - 1 - (((number + 7) * 7919 + step * 11) % common),
  );
  const imports = [...new Set([...children, ...across])]
    .filter((other) => other < end)
    .map((other) => `com.acme.lib${other}.${PACKAGES[(number + other) % 3]}`);
  const uses = (index) => imports.slice(2 * index, 2 * index + 2).join();
  return manifest(`com.acme.lib${number}`, `1.${minor}.0`, {
    'Export-Package': PACKAGES.map(
      (name, index) => `com.acme.lib${number}.${name};version=1.${minor}${uses(index) && `;uses:="${uses(index)}"`}`,
    ),
    'Import-Package': [
      ...imports.map((name) => `${name};version="[1.${minor % 3},2)"`),
      'java.util',
      'org.osgi.framework;version="[1.8,2)"',
      ...(minor === VERSIONS - 1 && number % 10 === 9 ? ['com.acme.unreleased'] : []),
    ],
    'Require-Capability': 'osgi.ee;filter:="(&(osgi.ee=JavaSE)(version=11))"',
  });
}

/** One more bundle than there are singletons, and each needs a singleton in a version of its own. */
function pigeonholes(holes) {
  const numbers = Array.from({ length: holes + 1 }, (_, number) => number);
  return [
    manifest('app', 1, { 'Import-Package': numbers.map((pigeon) => `seat${pigeon}`) }),
    ...numbers
      .slice(1)
      .flatMap((hole) =>
        numbers.map((pigeon) =>
          manifest(`hole${hole};singleton:=true`, pigeon + 1, { 'Export-Package': `seat${pigeon}` }),
        ),
      ),
  ];
}

function application(name, manifests, root) {
  const framework = manifest('framework', 1, { 'Export-Package': 'org.osgi.framework;version=1.10' });
  writeFileSync(join(scratch, 'manifests'), [framework, ...manifests].join('\n\n'));
  bnd('index', 'manifests', name);
  const lines = [
    `-standalone: ${name}/index.xml`,
    '-runfw: framework',
    '-runee: JavaSE-17',
    `-runrequires: bnd.identity;id=${root}`,
  ];
  writeFileSync(join(scratch, `${name}.bndrun`), `${lines.join('\n')}\n`);
  return `${name}.bndrun`;
}

function prepareTools() {
  const dependency = (id) =>
    `<dependency><groupId>biz.aQute.bnd</groupId><artifactId>${id}</artifactId><version>7.4.0</version></dependency>`;
  writeFileSync(
    join(scratch, 'pom.xml'),
    `<project><modelVersion>4.0.0</modelVersion><groupId>bench</groupId><artifactId>tools</artifactId><version>1</version>
    <dependencies>${['biz.aQute.resolve', 'biz.aQute.repository'].map(dependency).join('')}</dependencies></project>`,
  );
  run('mvn', ['-q', '-B', 'dependency:copy-dependencies', '-DoutputDirectory=tools']);
  run(jdkTool('javac'), ['-cp', 'tools/*', '-d', '.', join(import.meta.dirname, 'resolve/ResolveRun.java')]);
}

try {
  prepareTools();
  const manifests = Array.from({ length: names * VERSIONS }, (_, index) =>
    library(Math.floor(index / VERSIONS), index % VERSIONS),
  );
  const file = application('large', manifests, 'com.acme.lib0');
  const [own, cold] = [ours(file), bnd('resolve', file, '1')];
  const chosen = JSON.parse(own.stdout)
    .runBundles.map((it) => `${it.symbolicName}@${it.version}`)
    .sort();
  const theirs = cold.stdout?.trim().split(' ').slice(1).sort();
  if (chosen.length !== needed || (theirs && chosen.join() !== theirs.join()))
    throw new Error(`The results differ: nx-bnd has ${chosen.length} bundles, and bnd ${theirs?.length}`);
  const times = {
    'nx-bnd, a new process': own.seconds,
    [theirs ? 'bnd, a new JVM' : 'bnd, stopped unfinished']: cold.seconds,
  };
  const secondRound = flags.warm && bnd('resolve', file, '2').stdout?.split('\n')[1];
  if (secondRound) times['bnd, a warm JVM'] = parseInt(secondRound) / 1000;
  const megabytes = Math.round(statSync(join(scratch, 'large/index.xml')).size / 1e6);
  console.log(`${theirs ? 'The same ' : ''}${needed} bundles from an index of ${manifests.length} (${megabytes} MB)\n`);
  console.log('| tool | time | against nx-bnd |\n|---|---|---|');
  for (const [label, seconds] of Object.entries(times))
    console.log(`| ${label} | ${seconds.toFixed(2)} s | ${(seconds / own.seconds).toFixed(1)}× |`);

  const { seconds, stdout } = ours(application('hopeless', pigeonholes(14), 'app'), 1);
  console.log(`\nA hopeless search, after ${seconds.toFixed(1)} s: ${JSON.parse(stdout).diagnostics[0].message}`);
} finally {
  if (flags.keep) console.log(`The files are in ${scratch}`);
  else rmSync(scratch, { recursive: true, force: true });
}
