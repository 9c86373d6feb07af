import { spawn, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, delimiter, join } from 'node:path';
import { fail, type Report } from '@nx-bnd/diagnostics';
import { isFile, writeAtomically } from '@nx-bnd/files';
import { requireJdk, type Jdk } from '@nx-bnd/jdk';
import type { Application } from '../application';
import LAUNCHER_SOURCE from './Launcher.java';
import { planLaunch, type LaunchPlan } from './plan';

const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
const OLDEST_JDK = 11;

/** The folder that holds the compiled launcher. It is compiled once for each application. */
function launcherFolder(jdk: Jdk, { workFolder, file }: Application, framework: string, scratch: string): string {
  const digest = createHash('sha256')
    .update(LAUNCHER_SOURCE + jdk.version)
    .digest('hex');
  const folder = join(workFolder, `launcher-${digest.slice(0, 12)}`);
  if (isFile(join(folder, 'Launcher.class'))) return folder;
  writeFileSync(join(scratch, 'Launcher.java'), LAUNCHER_SOURCE);
  const args = ['-J-XX:TieredStopAtLevel=1', '-proc:none', '-nowarn', '-cp', framework, 'Launcher.java'];
  const { status, stderr } = spawnSync(jdk.tool('javac'), args, { cwd: scratch, encoding: 'utf8' });
  if (status !== 0)
    fail('run-framework', `${basename(framework)} is not an OSGi framework of release 4.3 or later`, {
      file,
      details: stderr?.split('\n').slice(0, 3),
      help: 'name one in -runfw, such as org.apache.felix.framework or org.eclipse.osgi',
    });
  writeAtomically(join(folder, 'Launcher.class'), readFileSync(join(scratch, 'Launcher.class')));
  return folder;
}

/** Properties go through a file, where neither a command line's limits nor other users' eyes reach them. */
function planText({ properties, bundles }: LaunchPlan): string {
  const pairs = [
    ...[...properties].map(([key, value]) => [`=${key}`, value]),
    ...bundles.map((it) => [String(it.startLevel), it.file]),
  ];
  return pairs
    .flat()
    .map((text) => `${text.replaceAll('\0', '')}\0`)
    .join('');
}

/** Resolves with how the process ended, or with nothing if it ended well or because we were asked to stop. */
function supervise(
  java: string,
  args: readonly string[],
  options: Parameters<typeof spawn>[2],
): Promise<string | undefined> {
  const child = spawn(java, args, options);
  let isStopping = false;
  const stop = (): void => {
    // Windows has no gentle kill, but Ctrl+C reaches Java there too.
    if (process.platform !== 'win32') child.kill('SIGTERM');
    isStopping = true;
  };
  for (const signal of STOP_SIGNALS) process.on(signal, stop);
  return new Promise<string | undefined>((resolve, reject) => {
    child.on('error', reject).on('exit', (status, signal) => {
      // A JVM that SIGHUP, SIGINT or SIGTERM has shut down exits with 128 and the signal's number.
      const isOrderly = isStopping || [0, 129, 130, 143].includes(status ?? -1);
      resolve(isOrderly ? undefined : signal ? `was killed by ${signal}` : `ended with status ${status}`);
    });
  }).finally(() => STOP_SIGNALS.forEach((signal) => process.off(signal, stop)));
}

export interface RunOptions {
  /** Keeps standard output free, by sending the application's to standard error. */
  readonly quiet?: boolean;
}

/** Runs the application in its framework until that stops, or until this process is told to. */
export async function runApplication(application: Application, options: RunOptions, report: Report): Promise<void> {
  const { file, settings } = application;
  const plan = await planLaunch(application, report);
  if (plan === undefined) return;
  const jdk = requireJdk('run an application');
  if (jdk.feature < OLDEST_JDK)
    fail('run-jdk', `running takes a JDK ${OLDEST_JDK} or later, but this one is ${jdk.version}`, {
      help: 'set JAVA_HOME to a newer one',
    });
  const scratch = mkdtempSync(join(tmpdir(), 'nx-bnd-run-'));
  try {
    const classpath = [launcherFolder(jdk, application, plan.classpath[0], scratch), ...plan.classpath];
    writeFileSync(join(scratch, 'plan'), planText(plan));
    const args = [
      ...plan.vmArguments,
      '-cp',
      classpath.join(delimiter),
      'Launcher',
      join(scratch, 'plan'),
      ...plan.programArguments,
    ];
    const env = { ...process.env, ...Object.fromEntries(plan.environment) };

    const fault = await supervise(jdk.tool('java'), args, {
      cwd: settings.base,
      env,
      stdio: [0, options.quiet ? 2 : 1, 2],
    });
    if (fault) fail('run-failed', `the application ${fault}`, { file, help: 'its own output, above, says why' });
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}
