import { readFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import type { Tree } from '@nx/devkit';
import { displayPath, fail, info, type Report } from '@nx-bnd/diagnostics';
import { isFile, isInside } from '@nx-bnd/files';
import { cleanUpVersion } from '@nx-bnd/osgi';

export interface Wrapped {
  /** What follows `@` in `-includeresource`. */
  readonly source: string;
  readonly isMissing: boolean;
  readonly version?: string;
}

const COORDINATE = /^([\w.-]+:[\w.-]+):(\d[\w.-]*)$/;
/** Paths that mean nothing special in a bnd clause. */
const PLAIN_PATH = /^[\w./+-]+$/;

/** Where a wrapper takes its JAR from. Copies the JAR into the project if others could not reach it. */
export function wrappedJar(tree: Tree, directory: string, jar: string | undefined, report: Report): Wrapped {
  if (jar === undefined) {
    const help = `save it as ${directory}/lib/library.jar`;
    report(info('nothing-to-wrap', 'the bundle stays empty until it has a JAR to wrap', { help }));
    return { source: 'lib/library.jar', isMissing: true };
  }
  const [, artifact, version] = COORDINATE.exec(jar) ?? [];
  if (artifact) return { source: `\${repo;${jar}}`, isMissing: false, version: cleanUpVersion(version) };

  const file = resolve(tree.root, jar);
  if (!isFile(file))
    fail('invalid-option', `there is no JAR at ${jar}`, {
      help: "give its path from the workspace's root, or its group:artifact:version",
    });
  let source = displayPath(file, join(tree.root, directory));
  if (!isInside(tree.root, file) || !PLAIN_PATH.test(source)) {
    source = `lib/${basename(file).replace(/[^\w.+-]/g, '_')}`;
    tree.write(`${directory}/${source}`, readFileSync(file));
  }
  const numbers = /-(\d+(\.\d+){0,2})(?=[.-])/.exec(basename(file))?.[1];
  return { source, isMissing: false, version: numbers };
}
