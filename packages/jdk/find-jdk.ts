import { existsSync, readdirSync, readFileSync, realpathSync } from 'node:fs';
import { basename, delimiter, dirname, join, resolve } from 'node:path';
import { fail } from '@nx-bnd/diagnostics';
import { executableName, Jdk } from './jdk';

const MACOS_JDKS = '/Library/Java/JavaVirtualMachines';
const jdksByHome = new Map<string, Jdk>();

function jdkAt(home: string): Jdk | undefined {
  const release = join(home, 'release');
  if (!jdksByHome.has(home) && existsSync(release)) {
    const version = /^JAVA_VERSION="?(\d[^"\r\n]*)/m.exec(readFileSync(release, 'latin1'))?.[1];
    if (version) jdksByHome.set(home, new Jdk(home, version));
  }
  return jdksByHome.get(home);
}

/** Also takes Java 8's `jre` inside a JDK, and a macOS bundle. */
function jdkAround(folder: string): Jdk | undefined {
  const outer = basename(folder) === 'jre' ? jdkAt(dirname(folder)) : undefined;
  return outer ?? jdkAt(folder) ?? jdkAt(join(folder, 'Contents/Home'));
}

function jdkOnPath(path: string): Jdk | undefined {
  for (const tool of ['javac', 'java'])
    for (const folder of path.split(delimiter).filter(Boolean)) {
      const executable = join(folder, executableName(tool));
      const jdk = existsSync(executable) ? jdkAround(dirname(dirname(realpathSync(executable)))) : undefined;
      if (jdk) return jdk;
    }
  return undefined;
}

/** On macOS, /usr/bin/java is a stub that starts the newest of these. */
function newestMacosJdk(): Jdk | undefined {
  if (process.platform !== 'darwin' || !existsSync(MACOS_JDKS)) return undefined;
  const jdks = readdirSync(MACOS_JDKS).flatMap((name) => jdkAround(join(MACOS_JDKS, name)) ?? []);
  return jdks.sort((a, b) => b.feature - a.feature)[0];
}

/**
 * The JDK that JAVA_HOME names, else the first on PATH. A wrong JAVA_HOME finds none: the user chose it, so
 * PATH is no substitute.
 */
export function findJdk(env: NodeJS.ProcessEnv = process.env): Jdk | undefined {
  const home = env.JAVA_HOME?.trim().replace(/^"(.*)"$/, '$1');
  if (home) return jdkAround(resolve(home));
  return jdkOnPath(env.PATH ?? env.Path ?? '') ?? newestMacosJdk();
}

/** As `findJdk`, but having none is an error. `purpose` completes "a JDK is needed to …". */
export function requireJdk(purpose: string, env: NodeJS.ProcessEnv = process.env): Jdk {
  const cause = env.JAVA_HOME?.trim()
    ? `JAVA_HOME is ${env.JAVA_HOME}, which holds none`
    : 'JAVA_HOME is not set and none is on PATH';
  return (
    findJdk(env) ??
    fail('jdk-missing', `a JDK is needed to ${purpose}, but ${cause}`, {
      help: 'install a JDK, and set JAVA_HOME to the folder that holds its `bin` and its `release` file',
    })
  );
}
