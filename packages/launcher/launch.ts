import { createHash } from 'node:crypto';
import { cpSync, writeFileSync } from 'node:fs';
import { basename, delimiter, join } from 'node:path';
import { fail, type Report } from '@nx-bnd/diagnostics';
import { isFile, Scratch } from '@nx-bnd/files';
import { requireJdk, type Jdk } from '@nx-bnd/jdk';
import { runJava, startJava, superviseJava } from '@nx-bnd/jvm';
import { lendFolder, replaceFolder } from '@nx-bnd/outputs';
import type { Application } from '@nx-bnd/resolver';
import { planLaunch, type LaunchPlan } from './plan';
import { checkStoragePlace, launcherOutput, storageOutput } from './storage';
import LAUNCHER_SOURCE from './Launcher.java';

const OLDEST_JDK = 11;

/** The folder that holds the compiled launcher. It is compiled once for each application. */
async function launcherFolder(
  jdk: Jdk,
  { workFolder, file }: Application,
  framework: string,
  scratch: string,
): Promise<string> {
  const digest = createHash('sha256')
    .update(LAUNCHER_SOURCE + jdk.version)
    .digest('hex');
  const compiled = launcherOutput(workFolder);
  const folder = join(compiled.path, digest.slice(0, 12));
  if (isFile(join(folder, 'Launcher.class'))) return folder;
  writeFileSync(join(scratch, 'Launcher.java'), LAUNCHER_SOURCE);
  const args = ['-proc:none', '-nowarn', '-cp', framework, 'Launcher.java'];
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
    cpSync(join(scratch, 'Launcher.class'), join(staging, basename(folder), 'Launcher.class'));
    return true;
  });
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
  checkStoragePlace(plan.storage, application);
  const scratch = new Scratch();
  try {
    const folder = scratch.folder();
    const classpath = [await launcherFolder(jdk, application, plan.classpath[0], folder), ...plan.classpath];
    writeFileSync(join(folder, 'plan'), planText(plan));
    const command = {
      jdk,
      options: plan.vmArguments,
      args: ['-cp', classpath.join(delimiter), 'Launcher', join(folder, 'plan'), ...plan.programArguments],
      cwd: settings.base,
      env: Object.fromEntries(plan.environment),
    };
    const { isOrderly, status, signal } = await lendFolder(
      storageOutput(plan.storage, application.workFolder),
      plan.properties.get('org.osgi.framework.storage.clean') !== 'none',
      () => superviseJava(startJava(command, [0, options.quiet ? 2 : 1, 2])),
    );
    const fault = signal ? `was killed by ${signal}` : `ended with status ${status}`;
    if (!isOrderly) fail('run-failed', `the application ${fault}`, { file, help: 'its own output, above, says why' });
  } finally {
    scratch.remove();
  }
}
