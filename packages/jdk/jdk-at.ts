import { existsSync, readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { forgetBetweenCommands } from '@nx-bnd/files';
import { Jdk } from './jdk';

const jdksByHome = new Map<string, Jdk>();
// A package manager updates a JDK in place.
forgetBetweenCommands(() => jdksByHome.clear());

function jdkAt(home: string): Jdk | undefined {
  const release = join(home, 'release');
  if (!jdksByHome.has(home) && existsSync(release)) {
    const version = /^JAVA_VERSION="?(\d[^"\r\n]*)/m.exec(readFileSync(release, 'latin1'))?.[1];
    if (version) jdksByHome.set(home, new Jdk(home, version));
  }
  return jdksByHome.get(home);
}

/** Also takes Java 8's `jre` inside a JDK, and a macOS bundle. */
export function jdkAround(folder: string): Jdk | undefined {
  const outer = basename(folder) === 'jre' ? jdkAt(dirname(folder)) : undefined;
  return outer ?? jdkAt(folder) ?? jdkAt(join(folder, 'Contents/Home'));
}
