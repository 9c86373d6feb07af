import { createHash } from 'node:crypto';
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { isRunning, listFiles } from '@nx-bnd/files';
import { CLI, run, tempFolder } from '../test-support';
import { seededRandom } from '../test-support/fuzz';
import { NxWorkspace } from './support';
import { CLASS_EDITS } from './support/class-edits';
import { EDITS as PROJECT_EDITS, REPOSITORY } from './support/edits';
import { SHOP } from './support/shop';

const EDITS = { ...PROJECT_EDITS, ...CLASS_EDITS };
const SEED = Number(process.env.SEED ?? 8);
/** In each pass every kind of edit is drawn once, in a random order, over several rounds. */
const PASSES = Number(process.env.PASSES ?? 1);
const ROUNDS_IN_A_PASS = 4;
const PROJECTS = ['util', 'api', 'app', 'fat'];

const commandLine = ({ root, env }: NxWorkspace, ...args: string[]) =>
  run(process.execPath, [CLI, ...args], { cwd: root, env });

const drawKill = seededRandom(SEED);
const withDaemon = ({ root, env }: NxWorkspace, ...args: string[]) =>
  run(process.execPath, [CLI, ...args], { cwd: root, env: { ...env, NX_BND_DAEMON: 'true' } });

/** In every other build, the daemon, its worker or its JVM is killed on the way. */
async function buildWithDaemon(workspace: NxWorkspace, project?: string) {
  const { pid, worker, jvms = [] } = JSON.parse((await withDaemon(workspace, 'daemon', 'status', '--json')).stdout);
  const victim = [pid, worker, jvms[0]][drawKill(6)];
  const timer = setTimeout(() => victim && isRunning(victim) && process.kill(victim, 'SIGKILL'), 100 + drawKill(1500));
  return withDaemon(workspace, 'build', project ? `libs/${project}` : '.').finally(() => clearTimeout(timer));
}

/** Each builds one project, or all. */
const FRONT_ENDS = {
  'the command line': (workspace: NxWorkspace, project?: string) =>
    commandLine(workspace, 'build', project ? `libs/${project}` : '.'),
  'the command line with its daemon': buildWithDaemon,
  Nx: (workspace: NxWorkspace, project?: string) =>
    workspace.tryNx(project ? `run ${project}:bundle` : 'run-many -t bundle'),
};

/** The workspaces share a home folder, and so their repositories, but no cache. */
function newWorkspace(home: string) {
  const env = { HOME: home, USERPROFILE: home, PENDING_SAVE: join(tempFolder(), 'pending') };
  return new NxWorkspace({}, { env, plugin: { repositories: [`maven+${pathToFileURL(join(home, REPOSITORY))}`] } });
}

async function setUp(workspace: NxWorkspace) {
  const setUpEdits = async (locked: boolean) => {
    for (const edit of Object.values(EDITS))
      if (edit.shownBy && !!edit.locked === locked)
        await edit.apply({ workspace, value: 0, round: 0, project: '', tryBuild: async () => {} });
  };
  workspace.write(SHOP);
  for (const project of ['util', 'app']) workspace.edit(`libs/${project}/bnd.bnd`, /^/, '-include: -../shared.bnd\n');
  await setUpEdits(true);
  expect(await commandLine(workspace, 'lock')).toMatchObject({ status: 0 });
  await setUpEdits(false);
}

/** As with `git checkout`, all the sources become those of `from`, while the outputs stay. */
function checkOut(from: NxWorkspace, to: NxWorkspace) {
  const isSource = (path: string) => basename(path) !== 'target';
  if (to.exists('libs'))
    for (const entry of readdirSync(to.path('libs'), { withFileTypes: true })) {
      const path = `libs/${entry.name}`;
      const parts = entry.isDirectory() ? readdirSync(to.path(path)).map((name) => `${path}/${name}`) : [path];
      for (const part of parts.filter(isSource)) to.remove(part);
    }
  for (const path of ['libs', 'nx-bnd.lock'])
    cpSync(from.path(path), to.path(path), { recursive: true, filter: isSource });
}

/** The path and the SHA-256 of each JAR that was made. */
async function jarsAfter(build: (typeof FRONT_ENDS)[keyof typeof FRONT_ENDS], workspace: NxWorkspace) {
  const result = await build(workspace);
  if (result.status !== 0) throw new Error('output' in result ? result.output : result.stderr);
  const digest = (path: string) =>
    createHash('sha256')
      .update(readFileSync(workspace.path(`libs/${path}`)))
      .digest('hex');
  const jars = listFiles(workspace.path('libs')).filter((path) => /\/target\/.*\.jar$/.test(path));
  return new Map(jars.map((path) => [path, digest(path)]));
}

const differing = (one: Map<string, string>, other: Map<string, string>) =>
  [...new Set([...one.keys(), ...other.keys()])].filter((path) => one.get(path) !== other.get(path));

test(
  `after random edits, incremental and cached builds equal a clean one (seed ${SEED})`,
  async () => {
    const random = seededRandom(SEED);
    const home = tempFolder({ [`${REPOSITORY}/.keep`]: '' });
    const subjects = Object.entries(FRONT_ENDS).map(([name, build]) => ({
      name,
      build,
      workspace: newWorkspace(home),
    }));
    const history: { workspace: NxWorkspace; jars: Map<string, string> }[] = [];
    const stale: string[] = [];

    async function compareWithClean(occasion: string) {
      const workspace = newWorkspace(home);
      checkOut(subjects[0].workspace, workspace);
      const [jars, ...others] = await Promise.all([
        jarsAfter(FRONT_ENDS['the command line'], workspace),
        ...subjects.map((it) => jarsAfter(it.build, it.workspace)),
      ]);
      for (const [index, { name }] of subjects.entries()) {
        const paths = differing(jars, others[index]);
        if (paths.length > 0) stale.push(`round ${history.length} (${occasion}), through ${name}: ${paths.join(', ')}`);
      }
      history.push({ workspace, jars });
    }

    for (const { workspace } of subjects) await setUp(workspace);
    await compareWithClean('the first build');

    for (let pass = 0; pass < PASSES; pass++) {
      const waiting = Object.keys(EDITS);
      for (let roundsLeft = ROUNDS_IN_A_PASS; roundsLeft > 0; roundsLeft--) {
        const drawn = Array.from({ length: Math.ceil(waiting.length / roundsLeft) }, () => ({
          kind: waiting.splice(random(waiting.length), 1)[0],
          value: pass === 0 ? 1 + random(2) : random(3),
          project: PROJECTS[random(PROJECTS.length)],
        }));
        for (const { kind, ...rest } of drawn)
          for (const { workspace, build } of subjects)
            await EDITS[kind].apply({
              ...rest,
              workspace,
              round: history.length,
              tryBuild: (it) => build(workspace, it),
            });
        await compareWithClean(drawn.map(({ kind, value }) => `${kind}: ${value}`).join('; '));

        // An edit that changed no JAR would prove nothing. Only in the first pass is its value sure to be new.
        const changed = differing(history.at(-1)!.jars, history.at(-2)!.jars).map((path) => path.split('/')[0]);
        if (pass === 0)
          expect(changed).toEqual(expect.arrayContaining(drawn.flatMap(({ kind }) => EDITS[kind].shownBy ?? [])));
      }
      expect(waiting).toEqual([]);

      const earlier = pass === 0 ? 0 : random(history.length - 1);
      for (const { workspace } of subjects) checkOut(history[earlier].workspace, workspace);
      await compareWithClean(`back to round ${earlier}`);
    }
    await withDaemon(subjects[1].workspace, 'daemon', 'stop');
    expect(stale).toEqual([]);
  },
  400_000 * PASSES,
);
