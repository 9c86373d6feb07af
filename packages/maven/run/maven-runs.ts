import { spawn } from 'node:child_process';
import { dirname, join, relative } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { stripVTControlCharacters } from 'node:util';
import { fail } from '@nx-bnd/diagnostics';
import { once, splitLines } from '@nx-bnd/files';
import { portablePath } from '@nx-bnd/instructions';
import { findJdk } from '@nx-bnd/jdk';
import type { Project } from '@nx-bnd/project';
import { findMaven, mavenCall, readMavenConfig } from '@nx-bnd/repository';
import { buildExtension, writeSiblings, type Tools } from './extension';

export interface MavenJob {
  readonly project: Project;
  /** The phase, and the options that go with it. */
  readonly words: readonly string[];
  /** The siblings' JARs, by `group:artifact:extension:classifier:version`. */
  readonly siblings: ReadonlyMap<string, string>;
  /** Whether it must have a run of its own. */
  readonly isAlone?: boolean;
}

export interface MavenOutcome {
  readonly ok: boolean;
  readonly output: string;
  /** Maven's lines about the failure. */
  readonly errors: readonly string[];
}

/** Long enough for the modules that became ready together to have all asked. */
const GATHERING_MS = 100;
/** Checks are left out of a module that Maven builds, as of any other. */
const SKIPPED = [
  'enforcer',
  'rat',
  'checkstyle',
  'spotless.check',
  'animal.sniffer',
  'maven.javadoc',
  'baseline',
  'bnd.baseline',
];
const KEPT_OUTPUT = 4 << 20;

function errorsIn(output: string): string[] {
  const lines = splitLines(output).filter((line) => /^\[(ERROR|FATAL)\] +\S/.test(line));
  const advice = lines.findIndex((line) => line.includes('To see the full stack trace'));
  return [...new Set(lines.slice(0, advice < 0 ? undefined : advice).map((line) => line.replace(/^\S+ /, '')))];
}

/** Runs Maven for the modules that are handed to it, one run at a time. Those that wait together share a run. */
export class MavenRuns {
  private readonly extension = once(() => buildExtension(this.tools));
  private readonly waiting = new Map<string, { jobs: MavenJob[]; run: Promise<MavenOutcome> }>();
  private last: Promise<unknown> = Promise.resolve();

  constructor(private readonly tools: Tools) {}

  async run(job: MavenJob): Promise<MavenOutcome> {
    const { project, words, isAlone } = job;
    const key = JSON.stringify([(!isAlone && project.module!.handOver!.reactor) || project.file, words]);
    if (!this.waiting.has(key)) {
      const jobs: MavenJob[] = [];
      const run = Promise.allSettled([this.last, this.extension(), pause(GATHERING_MS)]).then(() => {
        this.waiting.delete(key);
        return this.start(jobs);
      });
      this.waiting.set(key, { jobs, run });
      this.last = run;
    }
    const { jobs, run } = this.waiting.get(key)!;
    jobs.push(job);
    const outcome = await run;
    if (outcome.ok || jobs.length === 1) return outcome;
    // Maven goes on after a failure, and names the modules that failed.
    const isAbout =
      ({ project: { name } }: MavenJob) =>
      (line: string): boolean =>
        line.includes(` on project ${name}:`);
    if (!jobs.some((it) => outcome.errors.some(isAbout(it)))) return this.run({ ...job, isAlone: true });
    const start = outcome.errors.findIndex(isAbout(job));
    return { ...outcome, ok: start < 0, errors: outcome.errors.slice(start) };
  }

  private async start(jobs: readonly MavenJob[]): Promise<MavenOutcome> {
    const [{ project, words }] = jobs;
    const handOver = project.module!.handOver!;
    const file = handOver.reactor ?? project.file;
    const cwd = dirname(file);
    const program =
      findMaven(readMavenConfig(cwd)) ??
      fail(
        'maven-missing',
        `${project.name} needs Maven for ${handOver.reasons[0].what}, but there is no mvnw and no mvn`,
        {
          ...handOver.reasons[0].place,
          help: 'install Maven, or list the plugin in ignoredMavenPlugins if it does not shape the JAR',
        },
      );
    const list = join(this.tools.scratch.folder(), 'siblings.properties');
    const poms = [...handOver.poms].map(([name, path]) => [name.replace(/^[^:]*:[^:]*/, '$&:pom:'), path] as const);
    writeSiblings(list, new Map([...poms, ...jobs.flatMap(({ siblings }) => [...siblings])]));
    const modules = jobs.map((it) => portablePath(relative(cwd, it.project.folder)));
    const call = mavenCall(program, [
      ...['-B', '-fae', '-f', file, ...(handOver.reactor ? ['-pl', modules.join(',')] : ['-N'])],
      `-Dmaven.ext.class.path=${await this.extension()}`,
      ...SKIPPED.map((it) => `-D${it}.skip=true`),
      ...handOver.arguments,
      ...words,
    ]);
    // A run is too short for the optimising compiler to pay off. The user's own options come later, and win.
    const options = `-XX:TieredStopAtLevel=1 ${process.env.MAVEN_OPTS ?? ''}`;
    const env = { ...process.env, MAVEN_OPTS: options, JAVA_HOME: findJdk()?.home, NX_BND_SIBLINGS: list };
    return new Promise((resolve, reject) => {
      const child = spawn(call.program, call.args, { ...call.options, cwd, env, stdio: ['ignore', 'pipe', 'pipe'] });
      const stop = (): boolean => child.kill();
      process.once('exit', stop);
      let text = '';
      for (const stream of [child.stdout, child.stderr])
        stream.setEncoding('utf8').on('data', (part: string) => (text = (text + part).slice(-KEPT_OUTPUT)));
      child.on('error', reject).on('close', (status) => {
        process.off('exit', stop);
        const output = stripVTControlCharacters(text);
        resolve({ ok: status === 0, output, errors: errorsIn(output) });
      });
    });
  }
}
