import { Progress, runTasks, type BuildContext, type Task, type TaskResult } from '@nx-bnd/build';
import { collect, hasErrors, printable, printDiagnostics, type Diagnostic, type Report } from '@nx-bnd/diagnostics';
import { Scratch } from '@nx-bnd/files';
import { LocalCompiler } from '@nx-bnd/jvm';
import type { Workspace } from '@nx-bnd/project';
import { Changes } from './changes';
import { Interests } from './interests';
import { redone, summaryLine } from './summary';

const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** One build of many. Nothing of it outlives it but what is on disk. */
export interface Round {
  /** Missing in the first round. */
  readonly changed?: readonly string[];
  readonly report: Report;
  /** Reports the problems of the tasks that ran. */
  run(context: BuildContext, tasks: readonly Task[]): Promise<TaskResult[]>;
  /** Adds to the round's line what was done besides the tasks. */
  say(done: string): void;
}

export interface WatchOptions {
  /** As it is before the first round. */
  readonly workspace: Workspace;
  /** Where the paths that are shown start. */
  readonly cwd: string;
  /** Show why each project was compiled as it was. */
  readonly verbose?: boolean;
  /** Ends the watching, as a signal does. */
  readonly until?: Promise<unknown>;
}

/** Does `work` now and after each change, with one line for each time. An error ends only its round. */
export async function watchWorkspace(options: WatchOptions, work: (round: Round) => Promise<unknown>): Promise<void> {
  const show = (diagnostics: readonly Diagnostic[]): void => printDiagnostics(diagnostics, options.cwd);
  const changes = new Changes(new Interests(options.workspace), (it) => show([it]));
  const scratch = new Scratch();
  const compiler = new LocalCompiler(scratch);
  const stop = (): void => void changes.close();
  for (const signal of STOP_SIGNALS) process.once(signal, stop);
  void options.until?.then(stop);

  let lastResults: readonly TaskResult[] = [];

  async function runRound(changed?: readonly string[]): Promise<void> {
    const startedAt = Date.now();
    const results: TaskResult[] = [];
    const said: string[] = [];
    const { diagnostics } = await collect((report) => {
      const run = async (context: BuildContext, tasks: readonly Task[]): Promise<TaskResult[]> => {
        // A new project's outputs must be known before they appear.
        changes.follow(new Interests(context.workspace, lastResults));
        const progress = new Progress(tasks.length);
        const own: TaskResult[] = [];
        try {
          for await (const result of runTasks(context, tasks, compiler)) {
            own.push(result);
            progress.advance();
            // A warning is shown once, and then again only when its step runs again.
            if (changed === undefined || result.status !== 'upToDate') result.diagnostics.forEach(report);
          }
        } finally {
          progress.end();
        }
        results.push(...own);
        lastResults = results;
        changes.follow(new Interests(context.workspace, results));
        return own;
      };
      return work({ changed, report, run, say: (done) => void said.push(done) });
    });
    for (const { task, tests, status, text, reason } of results) {
      if (tests?.output && status !== 'upToDate') console.log(printable(tests.output.trimEnd()));
      if (options.verbose && reason) console.log(printable(`${task.project.name}: ${text}, since ${reason}`));
    }
    show(diagnostics);
    const hasUntoldError = hasErrors(diagnostics) && results.every(({ status }) => status !== 'failed');
    const done = [...redone(results), ...said, ...(hasUntoldError ? ['failed'] : [])];
    console.log(printable(summaryLine(changed, done, Date.now() - startedAt)));
  }

  try {
    await changes.ready;
    await runRound();
    for (let changed; (changed = await changes.next());) await runRound(changed);
  } finally {
    for (const signal of STOP_SIGNALS) process.off(signal, stop);
    await changes.close();
    await compiler.close();
    scratch.remove();
  }
}
