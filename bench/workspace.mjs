// Builds generated workspaces with Nx, with bnd and with Maven, and times Nx's graph with and without the plugin.
// node bench/workspace.mjs [--sizes 50,500] [--only nx,nx-floor,nx-floor-keyed,cli,bnd,bnd-in-process,maven,poms,graph] [--cold-only bnd] [--keep]
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { parseArgs, stripVTControlCharacters } from 'node:util';
import { ANNOTATIONS, EDIT, generateWorkspace, nameOf, TOOLS_POM, write } from './workspace/generate.mjs';
import { install } from './support/installed.mjs';

const { modules } = install({ withNx: true });
const { values: flags } = parseArgs({
  options: {
    sizes: { type: 'string', default: '50,500' },
    only: { type: 'string', default: 'nx,nx-floor,nx-floor-keyed,cli,bnd,bnd-in-process,maven,poms,graph' },
    'cold-only': { type: 'string', default: '' },
    keep: { type: 'boolean' },
  },
});
const sizes = flags.sizes.split(',').map(Number);
const chosen = flags.only.split(',');
const scratch = mkdtempSync(join(tmpdir(), 'nx-bnd-bench-'));
const tools = join(scratch, 'tools');
const jdkTool = (name) => (process.env.JAVA_HOME ? join(process.env.JAVA_HOME, 'bin', name) : name);

function run(cwd, command, args, env = {}) {
  const start = performance.now();
  const options = { cwd, env: { ...process.env, ...env }, encoding: 'utf8', maxBuffer: 1 << 28 };
  const { status, stdout, stderr } = spawnSync(command, args, options);
  if (status !== 0) throw new Error(`${command} ${args.join(' ')} failed:\n${`${stdout}${stderr}`.slice(-4000)}`);
  return { seconds: (performance.now() - start) / 1000, output: stripVTControlCharacters(stdout) };
}

/** As on a developer's machine: with both daemons, which start during the cold build. The caches are this workspace's alone. */
const envOf = (root) => ({
  NX_DAEMON: 'true',
  NX_BND_DAEMON: 'true',
  NX_NO_CLOUD: 'true',
  NX_TUI: 'false',
  HOME: `${root}-home`,
  NX_BND_CACHE: `${root}-home/cache`,
});

const nxBnd = (root, ...args) =>
  run(root, process.execPath, [join(modules, 'nx-bnd/dist/cli.js'), ...args], {
    ...envOf(root),
    HOME: process.env.HOME,
  });

function stopDaemons(root) {
  nxBnd(root, 'daemon', 'stop');
  if (existsSync(join(root, '.nx'))) nx(root, 'daemon', '--stop');
}

function nx(root, ...args) {
  const { bin } = JSON.parse(readFileSync(join(modules, 'nx/package.json'), 'utf8'));
  // The daemon would keep the graph that is to be timed.
  const env = { ...envOf(root), ...(/(inferred|written)-\d+$/.test(root) && { NX_DAEMON: 'false' }) };
  mkdirSync(env.HOME, { recursive: true });
  return run(root, process.execPath, [join(root, 'node_modules/nx', bin.nx), ...args], env);
}

const bnd = (root, ...args) =>
  run(root, jdkTool('java'), ['-cp', [tools, join(tools, 'lib/*')].join(delimiter), 'BuildWorkspace', ...args]);

/** A key that takes in what the dependencies made, as any must that is to survive a change of their sources. */
const KEYED_BY_OUTPUTS = (name) => ({
  inputs: ['{projectRoot}/**/*', { dependentTasksOutputFiles: '**/*' }],
  outputs: [`{projectRoot}/generated/${name}`],
});

const BUILDERS = {
  nx: { output: 'generated', build: (root) => nx(root, 'run-many', '-t', 'bundle', '--output-style=static') },
  'nx-floor': { prepare: doNothing, build: (root) => BUILDERS.nx.build(root) },
  'nx-floor-keyed': { prepare: (root) => doNothing(root, KEYED_BY_OUTPUTS), build: (root) => BUILDERS.nx.build(root) },
  cli: { output: 'generated', build: (root) => nxBnd(root, 'build') },
  bnd: { output: 'generated', build: bnd },
  'bnd-in-process': { output: 'generated', build: (root) => bnd(root, 'in-process') },
  poms: {
    output: 'target',
    suffix: '-1.0.0',
    prepare: leaveOnlyPoms,
    build: (root) => nxBnd(root, 'build'),
  },
  maven: { output: 'target', suffix: '-1.0.0', build: (root) => run(root, 'mvn', ['-q', '-B', '-T2', 'package']) },
};

/** The same projects, tasks and edges without the plugin, and with tasks that do nothing: what Nx itself takes. */
function doNothing(root, more = () => ({})) {
  write(root, { 'nx.json': JSON.stringify({ analytics: false, neverConnectToCloud: true }) });
  const task = (name, dependsOn) => ({
    executor: 'nx:noop',
    cache: true,
    dependsOn: [dependsOn],
    inputs: ['{projectRoot}/**/*'],
    ...more(name),
  });
  for (const name of readdirSync(root).filter((it) => /^b\d+$/.test(it))) {
    const implicitDependencies =
      readFileSync(join(root, name, 'bnd.bnd'), 'utf8').match(/b\d+(?=;version=latest)/g) ?? [];
    const targets = { compile: task('compile', '^bundle'), bundle: task('bundle', 'compile') };
    write(root, { [`${name}/project.json`]: JSON.stringify({ name, implicitDependencies, targets }) });
  }
}

/** Without `cnf`, nx-bnd reads the modules as Maven does. */
function leaveOnlyPoms(root) {
  rmSync(join(root, 'cnf'), { recursive: true });
}

function newWorkspace(label, size) {
  const root = join(scratch, `${label}-${size}`);
  generateWorkspace(root, size, readFileSync(join(tools, `lib/${ANNOTATIONS[1]}-${ANNOTATIONS[2]}.jar`)));
  mkdirSync(join(root, 'node_modules'));
  for (const name of ['nx-bnd', 'nx']) symlinkSync(join(modules, name), join(root, 'node_modules', name), 'junction');
  return root;
}

function timeBuilds(label, size) {
  const root = newWorkspace(label, size);
  try {
    return timeBuildsIn(root, label, size);
  } finally {
    stopDaemons(root);
  }
}

function timeBuildsIn(root, label, size) {
  const { build, output, suffix = '' } = BUILDERS[label];
  BUILDERS[label].prepare?.(root);
  const cold = build(root);
  for (let index = 0; index < size; index++)
    if (output && !existsSync(join(root, nameOf(index), output, `${nameOf(index)}${suffix}.jar`)))
      throw new Error(`${label} did not build ${nameOf(index)}`);
  console.error(`${label} built ${size} bundles in ${seconds(cold.seconds)}`);
  if (flags['cold-only'].split(',').includes(label)) return { cold: cold.seconds };
  const unchanged = build(root);
  const [file, before, after] = EDIT;
  write(root, { [file]: readFileSync(join(root, file), 'utf8').replace(before, after) });
  const edited = build(root);
  // A cache hit repeats its old output, so only the tasks that ran count.
  const ran = edited.output.split(/^> nx run /m).filter((task) => /^\S+:compile\s*$/m.test(task.split('\n')[0]));
  const recompiled = ran.filter((task) => /^Compiled /m.test(task)).length;
  return { cold: cold.seconds, unchanged: unchanged.seconds, edited: edited.seconds, recompiled };
}

/** The same projects, targets and edges, written out as project.json files. */
function timeGraph(size) {
  const [inferred, written] = [newWorkspace('inferred', size), newWorkspace('written', size)];
  const { nodes, dependencies } = JSON.parse(nx(inferred, 'graph', '--file=stdout').output).graph;
  write(written, { 'nx.json': JSON.stringify({ analytics: false, neverConnectToCloud: true }) });
  for (const { name, data } of Object.values(nodes)) {
    const implicitDependencies = dependencies[name].map(({ target }) => target);
    write(written, { [`${data.root}/project.json`]: JSON.stringify({ ...data, implicitDependencies }) });
  }
  const rounds = Array.from({ length: 5 }, () =>
    [inferred, written].map((root) => nx(root, 'show', 'projects').seconds),
  );
  const [withPlugin, without] = [0, 1].map((side) => Math.min(...rounds.map((round) => round[side])));
  const firsts = Array.from({ length: 5 }, () => {
    rmSync(join(inferred, '.nx/workspace-data/nx-bnd.json'));
    return nx(inferred, 'show', 'projects').seconds;
  });
  return { withPlugin, afterEdit: Math.min(...firsts), without };
}

function prepareTools() {
  write(tools, { 'pom.xml': TOOLS_POM });
  run(tools, 'mvn', ['-q', '-B', 'dependency:copy-dependencies', '-DoutputDirectory=lib']);
  run(tools, jdkTool('javac'), ['-cp', 'lib/*', '-d', '.', join(import.meta.dirname, 'workspace/BuildWorkspace.java')]);
  // Maven downloads its plugins now, and not while it is timed.
  if (chosen.includes('maven')) BUILDERS.maven.build(newWorkspace('warm-up', 1));
}

const seconds = (value) => (value === undefined ? '' : `${value.toFixed(1)} s`);
const times = (value) => `${value.toFixed(1)}×`;

function report(size, results) {
  console.log(`\n${size} bundles\n\n| tool | cold | nothing changed | one method body changed | cold, against Nx |`);
  console.log('|---|---|---|---|---|');
  for (const [label, { cold, unchanged, edited }] of Object.entries(results)) {
    const ratio = results.nx ? times(cold / results.nx.cold) : '';
    console.log(`| ${label} | ${[cold, unchanged, edited].map(seconds).join(' | ')} | ${ratio} |`);
  }
  const against = (kind) => times(results.maven[kind] / results.poms[kind]);
  if (results.maven?.edited && results.poms?.edited)
    console.log(
      `\nOn the POMs, Maven takes ${against('cold')} as long cold, and ${against('edited')} after the change.`,
    );
  if (results.nx) console.log(`\nProjects that Nx recompiled after the change: ${results.nx.recompiled}`);
}

try {
  prepareTools();
  const colds = [];
  for (const size of sizes) {
    const labels = chosen.filter((label) => label in BUILDERS);
    const results = Object.fromEntries(labels.map((label) => [label, timeBuilds(label, size)]));
    if (labels.length > 0) report(size, results);
    if (results.nx) colds.push(results.nx.cold);
    if (!chosen.includes('graph')) continue;
    const { withPlugin, afterEdit, without } = timeGraph(size);
    const beside = (time) => `${time.toFixed(2)} s (${Math.round((time / without - 1) * 100)}% more)`;
    console.log(`The graph takes ${without.toFixed(2)} s from project.json files, and ${beside(withPlugin)} inferred.`);
    console.log(`The first time after instructions changed, inferring it takes ${beside(afterEdit)}.`);
  }
  if (colds.length > 1)
    console.log(`\nNx's cold build of ${sizes.at(-1)} takes ${times(colds.at(-1) / colds[0])} that of ${sizes[0]}.`);
} finally {
  if (flags.keep) console.log(`The workspaces are in ${scratch}`);
  else rmSync(scratch, { recursive: true, force: true });
}
