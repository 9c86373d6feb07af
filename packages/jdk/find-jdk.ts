import { realpathSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { fail } from '@nx-bnd/diagnostics';
import { programsOnPath } from '@nx-bnd/files';
import { installedJdks, preferredInstalledJdk } from './installed';
import type { Jdk } from './jdk';
import { jdkAround } from './jdk-at';
import { jdkBehind } from './shim';

function jdkOnPath(tool: 'java' | 'javac', env: NodeJS.ProcessEnv): Jdk | undefined {
  for (const program of programsOnPath(tool, env)) {
    const jdk = jdkAround(dirname(dirname(realpathSync(program)))) ?? jdkBehind(program, tool, env);
    if (jdk) return jdk;
  }
  return undefined;
}

/**
 * The default JDK: the one that JAVA_HOME names, else the first on PATH, else one that the user has installed.
 * A wrong JAVA_HOME finds none: the user chose it, so PATH is no substitute.
 */
export function findJdk(env: NodeJS.ProcessEnv = process.env): Jdk | undefined {
  const home = env.JAVA_HOME?.trim().replace(/^"(.*)"$/, '$1');
  if (home) return jdkAround(resolve(home));
  return jdkOnPath('javac', env) ?? preferredInstalledJdk(env) ?? jdkOnPath('java', env);
}

/**
 * The JDK for code of this Java release: the default one if it is new enough, else the latest update of the oldest
 * installed one that is. Where none is, it is the default one all the same, and javac says what it lacks.
 */
export function findJdkFor(release: number | undefined, env: NodeJS.ProcessEnv = process.env): Jdk | undefined {
  const usual = findJdk(env);
  if (usual === undefined || release === undefined || !(usual.feature < release)) return usual;
  const able = installedJdks(env).filter(({ feature }) => feature >= release);
  return able.find(({ feature }) => feature === able.at(-1)?.feature) ?? usual;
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

/** As `findJdkFor`, but having none at all is an error. */
export function requireJdkFor(release: number | undefined, purpose: string, env: NodeJS.ProcessEnv = process.env): Jdk {
  return findJdkFor(release, env) ?? requireJdk(purpose, env);
}
