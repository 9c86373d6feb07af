import { resolve } from 'node:path';
import type { Target, TargetConfiguration } from '@nx/devkit';
import { Copying, inputsUpTo, savedSince, type TaskResult } from '@nx-bnd/build';
import { displayPath, error, info, warning, type Diagnostic } from '@nx-bnd/diagnostics';
import { identityOf, type Input } from '@nx-bnd/instructions';
import type { Project, Step } from '@nx-bnd/project';
import type { GraphView } from './executor';
import { fingerprintVariable, workspacePath, type NxInput } from './inputs';
import { seesContent } from './targets/seen-outputs';

/**
 * The last line of defence against a stale cache hit. Nx stores the result of every task that succeeds,
 * so one that read or wrote something unknown to its cache key has to fail.
 * `hashed` is the project as it was when Nx computed that key: without options from the command line.
 */
export async function checkCacheKey(
  view: GraphView,
  { id, target }: { readonly id: string; readonly target: Target },
  { task: { project, step }, read = [], copiesFrom = [], unchangedSince = Infinity }: TaskResult,
  hashed: Project,
): Promise<Diagnostic[]> {
  const { root, context } = view;
  const folder = view.folderOf(target.project);
  const { configuration, steps } = view.projects.get(folder)!;
  const nxTask = context.taskGraph?.tasks[id];
  const isInferred = configuration.metadata?.bnd !== undefined && steps[step]?.name === target.target;
  if (isInferred && !nxTask?.cache) return unsaidObstacles(id, steps[step]?.metadata?.description, project, step);
  if (!isInferred || !nxTask?.cache || process.env.NX_SKIP_NX_CACHE === 'true') return [];

  const namedInputs = { ...context.nxJsonConfiguration.namedInputs, ...configuration.namedInputs };
  const declared = expand(steps[step]?.inputs, namedInputs);
  if (!declared.some((it) => typeof it === 'object' && 'env' in it && it.env === fingerprintVariable(folder)))
    return [
      warning('inputs-replaced', `the inputs of ${id} replace the inferred ones, so a cache hit may be stale`, {
        help: 'put "..." among its `inputs` in project.json or in `targetDefaults`, which keeps the inferred ones',
      }),
    ];

  const problems: Diagnostic[] = [];
  const saved = unchangedSince < view.hashedAt ? undefined : savedSince(view.hashedAt, project, step);
  if (saved !== undefined)
    problems.push(
      error('input-changed', `${displayPath(saved, root)} changed while ${id} was running, so its result is not kept`, {
        file: project.file,
        help: 'run it again',
      }),
    );
  if (copiesFrom.length > 0 && !seesContent(declared) && !new Copying().mayCopy(project))
    problems.push(
      error(
        'input-not-tracked',
        `${id} copied from ${displayPath(copiesFrom[0], root)}, whose bytes are not part of its cache key`,
        {
          file: project.file,
          help: 'add { "dependentTasksOutputFiles": "**/*" } to the target\'s `inputs` beside "..."',
        },
      ),
    );
  const known = inputsUpTo(hashed, step);
  for (const input of [...(project === hashed ? [] : inputsUpTo(project, step)), ...read]) {
    if (
      input.kind === 'clock' ||
      known.some((it) => covers(it, input)) ||
      (await isDeclared(root, folder, declared, input))
    )
      continue;
    problems.push(
      error('input-not-tracked', `${id} read ${describe(root, input)}, which is not part of its cache key`, {
        file: project.file,
        help: 'add it to the target\'s `inputs` beside "...", set `"cache": false` on the target, or pass --skip-nx-cache',
      }),
    );
  }

  const cachedPaths = nxTask.outputs.map((output) => resolve(root, output.replace(/\\(.)/g, '$1')));
  const isGlob = nxTask.outputs.some((output) => output.includes('*'));
  const lost = project.outputs[step]
    .map(({ path }) => path)
    .filter((path) => !cachedPaths.some((it) => workspacePath(it, path) !== undefined));
  const edges: readonly string[] = configuration.metadata?.bnd.dependencies;
  const unknown = hashed.dependencies.filter((it) => !edges.includes(displayPath(it.project.folder, root)));
  const surprises = [
    ...(isGlob ? [] : lost.map((path) => `writes ${displayPath(path, root)}`)),
    ...unknown.map((it) => `needs ${it.project.name}`),
  ];
  if (surprises.length > 0)
    problems.push(
      error('graph-out-of-date', `Nx's graph does not know that ${id} ${surprises.join(' and ')}`, {
        file: project.file,
        help: 'run `nx reset`; if the target\'s `outputs` are set by hand, put "..." among them',
      }),
    );
  return problems;
}

/** The task tells of its own instructions. Only the graph knows of entries that can change on a server, and of outputs. */
function unsaidObstacles(id: string, description: string | undefined, project: Project, step: Step): Diagnostic[] {
  const obstacles = description?.split('. Not cached, because of ')[1];
  if (obstacles === undefined || inputsUpTo(project, step).some(({ kind }) => kind === 'untracked')) return [];
  return [info('not-cached', `${id} is not cached, because of ${obstacles}`, { file: project.file })];
}

function expand(inputs: TargetConfiguration['inputs'] = [], named: Readonly<Record<string, NxInput[]>>): NxInput[] {
  return inputs.flatMap((it) => (typeof it === 'string' && Object.hasOwn(named, it) ? expand(named[it], named) : [it]));
}

function covers(known: Input, input: Input): boolean {
  if (input.kind === 'env') return known.kind === 'env' && known.name === input.name;
  if (!('path' in input)) return known.kind === 'untracked' || identityOf(known) === identityOf(input);
  if (known.kind === 'folder') return workspacePath(known.path, input.path) !== undefined;
  return known.kind === 'file' && known.path === input.path;
}

async function isDeclared(root: string, folder: string, declared: readonly NxInput[], input: Input): Promise<boolean> {
  const objects = declared.map((it) => (typeof it === 'string' ? { fileset: it } : it));
  if (input.kind === 'env') return objects.some((it) => 'env' in it && it.env === input.name);
  const path = 'path' in input ? workspacePath(root, input.path) : undefined;
  // What Nx cannot hash, only a command can stand for.
  if (path === undefined) return objects.some((it) => 'runtime' in it);
  const { minimatch } = await import('minimatch');
  const sample = input.kind === 'folder' ? `${path}/any/file` : path;
  const globs = objects.flatMap((it) => ('fileset' in it && !it.fileset.startsWith('!') ? [it.fileset] : []));
  const fromRoot = (glob: string): string =>
    glob.replace('{workspaceRoot}/', '').replace('{projectRoot}/', () => (folder === '.' ? '' : `${folder}/`));
  return globs.some((glob) => minimatch(sample, fromRoot(glob), { dot: true }));
}

function describe(root: string, input: Input): string {
  if (input.kind === 'env') return `the variable ${input.name}`;
  return 'path' in input ? displayPath(input.path, root) : input.what;
}
