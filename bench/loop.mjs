// Times what a developer waits for after saving a file, against Node's own start and a fresh javac on that one file.
// With --edits N, it then saves N times under `run --watch`, and shows the memory of its processes (Linux only).
// node bench/loop.mjs [--size 200] [--edits 500]
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join, relative } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { jdkTool } from '../test-support/maven.cjs';
import { ACTIVATOR, activator, generateLoop, STRINGS } from './loop/generate.mjs';
import { install } from './support/installed.mjs';
import { write } from './workspace/generate.mjs';

const ROUNDS = 5;
const { values: flags } = parseArgs({
  options: { size: { type: 'string', default: '200' }, edits: { type: 'string', default: '0' } },
});
const { cli } = install();
const scratch = mkdtempSync(join(tmpdir(), 'nx-bnd-bench-'));
const root = join(scratch, 'workspace');
const env = { ...process.env, NX_BND_DAEMON: 'true', NX_BND_CACHE: join(scratch, 'cache') };
const run = (command, args, cwd = root) => execFileSync(command, args, { cwd, env, stdio: 'pipe', maxBuffer: 1 << 28 });
const nxBnd = (args, cwd) => run(process.execPath, [cli, ...args], cwd);

async function median(work) {
  const times = [];
  for (let round = 0; round < ROUNDS; round++) {
    await sleep(300);
    const start = performance.now();
    await work(round);
    times.push(performance.now() - start);
  }
  return times.sort((left, right) => left - right)[ROUNDS >> 1];
}

const residentMib = (pid) => Math.round(/^VmRSS:\s*(\d+)/m.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1] / 1024);

function showMemory(edits, watcher) {
  const [framework] = readFileSync(`/proc/${watcher}/task/${watcher}/children`, 'utf8').split(' ');
  const { jvms } = JSON.parse(nxBnd(['daemon', 'status', '--json']));
  console.log(`| ${edits} | ${[watcher, framework, jvms[0]].map((pid) => `${residentMib(pid)} MiB`).join(' | ')} |`);
}

/** The time from saving a file until the running framework prints its new words. */
async function timeLiveUpdate() {
  const child = spawn(process.execPath, [cli, 'run', 'app/app.bndrun', '--watch'], { cwd: root, env });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));
  async function says(word) {
    for (const end = Date.now() + 60_000; !output.includes(`says ${word}.`); await sleep(5))
      if (child.exitCode !== null || Date.now() > end) throw new Error(output);
    output = '';
  }
  const save = (word) => (write(root, { [ACTIVATOR]: activator(word) }), says(word));
  try {
    await says('first');
    const time = await median((round) => save(`edit ${round}`));
    const edits = Number(flags.edits);
    if (edits > 0) console.log("| Edits | `run --watch` | The framework | The daemon's JVM |\n|--:|--:|--:|--:|");
    for (let edit = 1; edit <= edits; edit++) {
      await save(`again ${edit}`);
      if (edit % Math.ceil(edits / 5) === 0) showMemory(edit, child.pid);
    }
    return time;
  } finally {
    child.kill('SIGINT');
    await once(child, 'close');
  }
}

function equalsCleanBuild(projects) {
  const clean = join(scratch, 'clean');
  cpSync(root, clean, {
    recursive: true,
    filter: (path) => !/^[^/\\]+[/\\](bin|generated)$/.test(relative(root, path)),
  });
  for (const folder of [root, clean]) nxBnd(['build'], folder);
  const jar = (folder, name) => readFileSync(join(folder, name, 'generated', `${name}.jar`));
  return projects.every((name) => jar(root, name).equals(jar(clean, name)));
}

try {
  const projects = await generateLoop(root, Number(flags.size));
  const original = readFileSync(join(root, STRINGS), 'utf8');
  const buildWith = (constructor) => {
    write(root, { [STRINGS]: original.replace('private Strings() {}', constructor) });
    nxBnd(['build']);
  };
  nxBnd(['build']);
  const classpath = ['core/bin', 'cnf/lib/*'].join(delimiter);
  const node = ["Node's start", await median(() => run(process.execPath, ['-e', '0']))];
  const javac = [
    'javac on that file',
    await median(() => run(jdkTool('javac'), ['-proc:none', '-cp', classpath, '-d', join(scratch, 'one'), STRINGS])),
  ];
  const rows = [
    ['Nothing changed', await median(() => nxBnd(['build'])), node],
    [
      'One method body in Guava',
      await median((round) => buildWith(`private Strings() { "${round}".length(); }`)),
      javac,
    ],
    [
      'A new public method in Guava',
      await median((round) => buildWith(`private Strings() {} public static void added${round}() {}`)),
      javac,
    ],
    ['Saving, until the running framework prints the new words', await timeLiveUpdate(), javac],
  ];
  console.log('\n| After | Time | Beside | Ratio |\n|---|--:|---|--:|');
  for (const [label, time, [name, yardstick]] of rows)
    console.log(
      `| ${label} | ${time.toFixed(0)} ms | ${name}: ${yardstick.toFixed(0)} ms | ${(time / yardstick).toFixed(2)} |`,
    );
  if (!equalsCleanBuild(projects)) throw new Error("The JARs differ from a clean build's");
  console.log("\nThe JARs equal a clean build's.");
} finally {
  nxBnd(['daemon', 'stop'], scratch);
  rmSync(scratch, { recursive: true, force: true });
}
