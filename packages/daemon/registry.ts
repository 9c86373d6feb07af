import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { cacheFolder, statOf } from '@nx-bnd/files';

/** How to reach the daemon. It lies in a folder that only its user can read. */
export interface Registration {
  readonly pid: number;
  /** A socket in a private folder, or a named pipe. */
  readonly address: string;
  /** Any user can open a named pipe, so each client must first say this. */
  readonly token: string;
}

/** FNV-1a. Loading `node:crypto` would take longer than all else that a command does before it reaches the daemon. */
function shortHash(value: unknown): string {
  let hash = 0xcbf29ce484222325n;
  for (const byte of Buffer.from(JSON.stringify(value)))
    hash = BigInt.asUintN(64, (hash ^ BigInt(byte)) * 0x100000001b3n);
  return hash.toString(16);
}

/** Each installation of nx-bnd has its own daemon. */
export function registrationFile(): string {
  return join(cacheFolder(process.env), 'daemon', `${shortHash(__dirname)}.json`);
}

export function readRegistration(file: string): Registration | undefined {
  try {
    return JSON.parse(readFileSync(file, 'utf8')) as Registration;
  } catch {
    return undefined;
  }
}

/** The variables that bear on a JVM. The daemon is started with no other, so it keeps no login. */
export function daemonEnv(): NodeJS.ProcessEnv {
  const isKept = /^(PATH|HOME|USERPROFILE|SystemRoot|TE?MP(DIR)?|LANG|LC_\w+|_?JAVA_\w+|JDK_\w+|NX_BND_DAEMON_IDLE)$/i;
  return Object.fromEntries(Object.entries(process.env).filter(([name]) => isKept.test(name)));
}

/** A daemon serves only commands with the same identity, and ends when it meets another. */
export async function identity(): Promise<string> {
  const { findJdk } = await import('@nx-bnd/jdk');
  const code = ['daemon.worker.js', 'jvm.js'].map((name) => statOf(join(__dirname, name)));
  const jdk = findJdk();
  const options = ['JDK_JAVA_OPTIONS', 'JAVA_TOOL_OPTIONS', '_JAVA_OPTIONS'].map((name) => process.env[name]);
  return shortHash([code.map((it) => [it?.ino, it?.size, it?.mtimeMs]), jdk?.home, jdk?.version, options]);
}

/** `NX_BND_DAEMON` decides. By default there is one, except where `CI` is set. */
export function isDaemonWanted({ NX_BND_DAEMON, CI }: NodeJS.ProcessEnv = process.env): boolean {
  const isOn = (value: string): boolean => !/^(false|0|off|no)$/i.test(value);
  return NX_BND_DAEMON ? isOn(NX_BND_DAEMON) : !(CI && isOn(CI));
}
