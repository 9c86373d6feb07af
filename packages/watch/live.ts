import { basename } from 'node:path';
import { openArchive } from '@nx-bnd/archive';
import { BuildContext, tasksFor, type TaskResult } from '@nx-bnd/build';
import { diagnose, printDiagnostics } from '@nx-bnd/diagnostics';
import { isInside } from '@nx-bnd/files';
import { planLaunch, startApplication, type LaunchPlan, type RunningApplication } from '@nx-bnd/launcher';
import { MANIFEST_PATH } from '@nx-bnd/osgi';
import type { Workspace } from '@nx-bnd/project';
import { openApplication, type Application } from '@nx-bnd/resolver';
import { someOf } from './summary';
import { watchWorkspace, type Round, type WatchOptions } from './watch';

function manifestOf(jar: string): string {
  const text = openArchive(jar).entries.get(MANIFEST_PATH)?.read().toString() ?? '';
  return text.replace(/^Bnd-LastModified: \d+/m, '');
}

function isSource(path: string, { projects }: Workspace): boolean {
  const folders = projects.flatMap(({ main, test }) => [main, test].flatMap((it) => [...it.sources, ...it.resources]));
  return !/\.bnd(run)?$/.test(path) && folders.some((folder) => path.startsWith(folder) && isInside(folder, path));
}

/** An application that follows its sources. */
class LiveApplication {
  private running?: RunningApplication;
  /** Missing when it must be resolved again. */
  private resolved?: { readonly application: Application; readonly plan: LaunchPlan };
  private manifests = new Map<string, string>();

  constructor(
    private readonly file: string,
    private readonly onEnd: (failure?: unknown) => void,
  ) {}

  async follow(round: Round, workspace: Workspace): Promise<void> {
    const { changed = [], report } = round;
    if (!changed.every((path) => isSource(path, workspace))) this.resolved = undefined;
    const context = new BuildContext(workspace, report);
    const results = await round.run(context, tasksFor(workspace.projects, 'bundle'));
    if (this.noteManifests(results)) this.resolved = undefined;
    if (results.some(({ status }) => status === 'failed')) return;
    if (this.resolved === undefined) {
      const surroundings = { openBuild: async () => context, options: workspace.options };
      const application = await openApplication(this.file, surroundings, report);
      const plan = application && (await planLaunch(application, report));
      if (plan === undefined) return;
      this.resolved = { application: application!, plan };
    }
    const { application, plan } = this.resolved;
    if (this.running?.canFollow(plan)) {
      for (const [verb, files] of Object.entries(await this.running.follow(plan)))
        if (files.length > 0) round.say(`${verb} ${someOf(files.map((it) => basename(it, '.jar')))}`);
      return;
    }
    round.say(this.running ? 'started the framework again' : 'started the framework');
    await this.stop();
    const running = (this.running = await startApplication(application, plan, { isLive: true }));
    const tell = (failure?: unknown): void => void (this.running === running && this.onEnd(failure));
    running.ended.then(tell, tell);
  }

  async stop(): Promise<void> {
    const { running } = this;
    this.running = undefined;
    await running?.stop();
  }

  /** Whether any is new or has changed. */
  private noteManifests(results: readonly TaskResult[]): boolean {
    const before = this.manifests;
    const known = (path: string, status: TaskResult['status']): string =>
      (status === 'upToDate' && before.get(path)) || manifestOf(path);
    this.manifests = new Map(
      results.flatMap(({ bundles = [], status }) => bundles.map(({ path }) => [path, known(path, status)])),
    );
    return this.manifests.size !== before.size || [...this.manifests].some(([path, text]) => before.get(path) !== text);
  }
}

/** Runs a `.bndrun`, and updates its bundles in the running framework after each change, until that is stopped. */
export async function runWatching(
  file: string,
  open: () => Promise<Workspace>,
  options: Pick<WatchOptions, 'cwd' | 'verbose'>,
): Promise<void> {
  let end = (): void => undefined;
  const until = new Promise<void>((resolve) => (end = resolve));
  // After a failure, the next save starts it again.
  const live = new LiveApplication(file, (failure) =>
    failure ? printDiagnostics([diagnose(failure)], options.cwd) : end(),
  );
  try {
    await watchWorkspace({ ...options, workspace: await open(), until }, async (round) =>
      live.follow(round, await open()),
    );
  } finally {
    await live.stop();
  }
}
