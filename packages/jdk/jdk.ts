import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { parseClass, type ClassFile } from '@nx-bnd/classfile';
import { fail } from '@nx-bnd/diagnostics';
import { openJmods, openRuntimeJar, openSignatures } from './archived-classes';
import type { ClassLibrary } from './class-library';
import { openRuntimeImage } from './runtime-image';

/** Where a JDK's classes may lie, the quickest first. */
const LIBRARIES: readonly (readonly [path: string, open: (path: string) => ClassLibrary | undefined])[] = [
  ['lib/modules', openRuntimeImage],
  ['jmods', openJmods],
  ['jre/lib/rt.jar', openRuntimeJar],
  ['lib/rt.jar', openRuntimeJar],
  ['lib/ct.sym', openSignatures],
];

export function executableName(tool: string): string {
  return process.platform === 'win32' ? `${tool}.exe` : tool;
}

/** An installed JDK or JRE, read from its files. Nothing here starts a JVM. */
export class Jdk {
  private openedLibrary?: ClassLibrary;
  private exports?: ReadonlyMap<string, readonly string[]>;
  private readonly classes = new Map<string, ClassFile | undefined>();

  constructor(
    readonly home: string,
    /** As in its `release` file, such as `17.0.15` or `1.8.0_402`. */
    readonly version: string,
  ) {}

  /** 8, 17, 25… */
  get feature(): number {
    return Number.parseInt(this.version.replace(/^1\./, ''), 10);
  }

  /** The path of `java`, `javac`, `jarsigner`… A JRE lacks most, and that is an error. */
  tool(name: string): string {
    const path = join(this.home, 'bin', executableName(name));
    if (existsSync(path)) return path;
    return fail('jdk-missing', `the Java in ${this.home} has no ${name}, so it is not a full JDK`, {
      help: 'install a JDK, and set JAVA_HOME to it',
    });
  }

  findClass(internalName: string): ClassFile | undefined {
    if (!this.classes.has(internalName)) {
      const entry = this.library.find(internalName);
      this.classes.set(internalName, entry && parseClass(entry));
    }
    return this.classes.get(internalName);
  }

  /** Module name → the dotted packages that it exports to everyone. Java 8's packages are all under `java.se`. */
  modules(): ReadonlyMap<string, readonly string[]> {
    return (this.exports ??= this.library.exports());
  }

  private get library(): ClassLibrary {
    for (const [path, open] of LIBRARIES)
      this.openedLibrary ??= existsSync(join(this.home, path)) ? open(join(this.home, path)) : undefined;
    if (this.openedLibrary) return this.openedLibrary;
    return fail('jdk-damaged', `the Java in ${this.home} has no class library that can be read`, {
      help: 'install the JDK again, or set JAVA_HOME to another one',
    });
  }
}
