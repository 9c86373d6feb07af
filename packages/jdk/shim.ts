import { forgetBetweenCommands, programCall } from '@nx-bnd/files';
import type { Jdk } from './jdk';
import { jdkAround } from './jdk-at';

const LONGEST_ANSWER_MS = 30_000;
/** A process that stays warm must notice when the user tells the shim of another JDK. */
const ANSWER_HOLDS_MS = 10_000;

const answers = new Map<string, { readonly jdk: Jdk | undefined; readonly time: number }>();
forgetBetweenCommands(() => answers.clear());

function outputOf(tool: string, toolArgs: readonly string[], env: NodeJS.ProcessEnv): string {
  const { program, args, options } = programCall(tool, toolArgs);
  const { stdout, stderr } = process
    .getBuiltinModule('node:child_process')
    .spawnSync(program, args, { ...options, env, encoding: 'utf8', timeout: LONGEST_ANSWER_MS, windowsHide: true });
  return `${stdout ?? ''}\n${stderr ?? ''}`;
}

function askForHome(shim: string, tool: 'java' | 'javac', env: NodeJS.ProcessEnv): string | undefined {
  // Where no JDK is installed, macOS's stub would open a dialog.
  if (process.platform === 'darwin' && shim === `/usr/bin/${tool}`)
    return /^\/.*$/m.exec(outputOf('/usr/libexec/java_home', [], env))?.[0];
  const options = ['-XshowSettings:properties', '-Dfile.encoding=UTF-8', '-Dstderr.encoding=UTF-8'];
  const args = [...options.map((option) => (tool === 'java' ? option : `-J${option}`)), '-version'];
  return /^\s*java\.home = (.*)$/m.exec(outputOf(shim, args, env))?.[1];
}

/** The JDK that a program on PATH starts. Only running it can tell: asdf, mise and jenv each choose by their own files. */
export function jdkBehind(shim: string, tool: 'java' | 'javac', env: NodeJS.ProcessEnv): Jdk | undefined {
  const key = JSON.stringify([shim, process.cwd(), env]);
  const known = answers.get(key);
  if (known && Date.now() - known.time < ANSWER_HOLDS_MS) return known.jdk;
  const home = askForHome(shim, tool, env);
  const jdk = home === undefined ? undefined : jdkAround(home);
  answers.set(key, { jdk, time: Date.now() });
  return jdk;
}
