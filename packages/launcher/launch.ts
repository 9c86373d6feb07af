import { createHash } from 'node:crypto';
import { cpSync, mkdirSync, writeFileSync } from 'node:fs';
import { basename, delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fail, type Report } from '@nx-bnd/diagnostics';
import { isFile, Scratch, statOf, writeAtomically } from '@nx-bnd/files';
import { requireJdkFor, type Jdk } from '@nx-bnd/jdk';
import { runJava, startJava, superviseJava } from '@nx-bnd/jvm';
import { lendFolder, replaceFolder } from '@nx-bnd/outputs';
import type { Application } from '@nx-bnd/resolver';
import { neededJava } from './needed-java';
import { planLaunch, type LaunchPlan } from './plan';
import { checkStoragePlace, launcherOutput, storageOutput } from './storage';
import LAUNCHER_SOURCE from './Launcher.java';
import UPDATES_SOURCE from './LiveUpdates.java';
import STARTUP_SOURCE from './Startup.java';

const OLDEST_JDK = 11;
const SOURCES = { Launcher: LAUNCHER_SOURCE, LiveUpdates: UPDATES_SOURCE, Startup: STARTUP_SOURCE };
const LOOK_EVERY_MS = 10;

/** The folder that holds the compiled launcher. It is compiled once for each application. */
async function launcherFolder(
  jdk: Jdk,
  { workFolder, file }: Application,
  framework: string,
  scratch: string,
): Promise<string> {
  const digest = createHash('sha256')
    .update(Object.values(SOURCES).join() + jdk.version)
    .digest('hex');
  const compiled = launcherOutput(workFolder);
  const folder = join(compiled.path, digest.slice(0, 12));
  if (isFile(join(folder, 'Launcher.class'))) return folder;
  for (const [name, source] of Object.entries(SOURCES)) writeFileSync(join(scratch, `${name}.java`), source);
  const classes = join(scratch, 'classes');
  mkdirSync(classes);
  const sources = Object.keys(SOURCES).map((name) => `${name}.java`);
  const args = ['-proc:none', '-nowarn', '-cp', framework, '-d', classes, ...sources];
  const { status, output } = await runJava({
    jdk,
    tool: 'javac',
    options: ['-XX:TieredStopAtLevel=1'],
    args,
    cwd: scratch,
  });
  if (status !== 0)
    fail('run-framework', `${basename(framework)} is not an OSGi framework of release 4.3 or later`, {
      file,
      details: output.split('\n').slice(0, 3),
      help: 'name one in -runfw, such as org.apache.felix.framework or org.eclipse.osgi',
    });
  await replaceFolder(compiled, (staging) => {
    cpSync(classes, join(staging, basename(folder)), { recursive: true });
    return true;
  });
  return folder;
}

/** Properties go through a file, where neither a command line's limits nor other users' eyes reach them. */
function pairsText(pairs: readonly (readonly string[])[]): string {
  return pairs
    .flat()
    .map((text) => `${text.replaceAll('\0', '')}\0`)
    .join('');
}

const bundlePairs = ({ bundles }: LaunchPlan): string[][] => bundles.map((it) => [String(it.startLevel), it.file]);

/** A JAR that is built again with the same bytes keeps its inode and its times. */
function stampsOf(files: readonly string[]): Map<string, string> {
  return new Map(files.map((file) => [file, [statOf(file)].map((it) => [it?.ino, it?.size, it?.mtimeMs]).join()]));
}

export interface RunOptions {
  /** Keeps standard output free, by sending the application's to standard error. */
  readonly quiet?: boolean;
  /** The framework then takes updates. */
  readonly isLive?: boolean;
}

/** A framework in a JVM of its own. */
export class RunningApplication {
  private installed: Map<string, string>;
  private readonly setup: string;
  private hasEnded = false;

  /** `ended` rejects unless the framework stopped in good order, or because this process was told to. */
  constructor(
    plan: LaunchPlan,
    private readonly folder: string,
    readonly ended: Promise<void>,
  ) {
    this.installed = stampsOf(plan.bundles.map(({ file }) => file));
    this.setup = RunningApplication.setupOf(plan);
    void ended.catch(() => undefined).then(() => (this.hasEnded = true));
  }

  private static setupOf({ bundles: _, properties, environment, ...rest }: LaunchPlan): string {
    return JSON.stringify([rest, [...properties], [...environment], [...stampsOf(rest.classpath).values()]]);
  }

  /** Whether only its bundles differ from this plan's. */
  canFollow(plan: LaunchPlan): boolean {
    return !this.hasEnded && RunningApplication.setupOf(plan) === this.setup;
  }

  /** Installs, updates and removes bundles, and gives their files. */
  async follow(plan: LaunchPlan): Promise<Record<'installed' | 'updated' | 'removed', string[]>> {
    const [before, after] = [this.installed, stampsOf(plan.bundles.map(({ file }) => file))];
    const updated = [...after.keys()].filter((file) => before.has(file) && before.get(file) !== after.get(file));
    const request = join(this.folder, 'update');
    writeAtomically(request, pairsText([...bundlePairs(plan), ...updated.map((file) => ['changed', file])]));
    while (isFile(request) && !this.hasEnded) await sleep(LOOK_EVERY_MS);
    this.installed = after;
    const installed = [...after.keys()].filter((file) => !before.has(file));
    return { installed, updated, removed: [...before.keys()].filter((file) => !after.has(file)) };
  }

  async stop(): Promise<void> {
    if (!this.hasEnded) writeFileSync(join(this.folder, 'stop'), '');
    await this.ended.catch(() => undefined);
  }
}

export async function startApplication(
  application: Application,
  plan: LaunchPlan,
  options: RunOptions,
): Promise<RunningApplication> {
  const { file, settings } = application;
  const jdk = requireJdkFor(
    neededJava(settings, [...plan.classpath, ...plan.bundles.map((it) => it.file)]),
    'run an application',
  );
  if (jdk.feature < OLDEST_JDK)
    fail('run-jdk', `running takes a JDK ${OLDEST_JDK} or later, but this one is ${jdk.version}`, {
      help: 'set JAVA_HOME to a newer one',
    });
  checkStoragePlace(plan.storage, application);
  const scratch = new Scratch();
  try {
    const folder = scratch.folder();
    const classpath = [await launcherFolder(jdk, application, plan.classpath[0], folder), ...plan.classpath];
    const flags = [...(options.isLive ? ['live'] : []), ...(settings.is('-runtrace') ? ['trace'] : [])];
    const properties = [...plan.properties].map(([key, value]) => [`=${key}`, value]);
    writeFileSync(
      join(folder, 'plan'),
      pairsText([...properties, ...bundlePairs(plan), ...flags.map((it) => ['flag', it])]),
    );
    const command = {
      jdk,
      options: plan.vmArguments,
      args: ['-cp', classpath.join(delimiter), 'Launcher', join(folder, 'plan'), ...plan.programArguments],
      cwd: settings.base,
      env: Object.fromEntries(plan.environment),
    };
    const ended = lendFolder(
      storageOutput(plan.storage, application.workFolder),
      plan.properties.get('org.osgi.framework.storage.clean') !== 'none',
      () => superviseJava(startJava(command, [0, options.quiet ? 2 : 1, 2])),
    ).then(({ isOrderly, status, signal }) => {
      const fault = signal ? `was killed by ${signal}` : `ended with status ${status}`;
      if (!isOrderly) fail('run-failed', `the application ${fault}`, { file, help: 'its own output, above, says why' });
    });
    return new RunningApplication(
      plan,
      folder,
      ended.finally(() => scratch.remove()),
    );
  } catch (thrown) {
    scratch.remove();
    throw thrown;
  }
}

/** Runs the application in its framework until that stops, or until this process is told to. */
export async function runApplication(application: Application, options: RunOptions, report: Report): Promise<void> {
  const plan = await planLaunch(application, report);
  if (plan) await (await startApplication(application, plan, options)).ended;
}
