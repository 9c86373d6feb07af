import { resolve } from 'node:path';
import { isFolder, listFiles } from '@nx-bnd/files';
import { itemsAt, textAt, textsAt } from '../model/element';
import { antMatcher } from './file-sets';
import type { ModuleFiles } from './module-files';
import { writeEntries } from './staging';

/** What Surefire's configuration says of one run, besides the options of its JVM. */
export interface TestSetup {
  /** The resources, filtered, and then the further elements of the class path. */
  readonly folders: readonly string[];
  readonly cwd: string;
  readonly env: Readonly<Record<string, string>>;
  /** The classes that count as tests. */
  readonly classes: readonly string[];
}

const USUAL_TESTS = ['**/Test*', '**/*Test', '**/*Tests', '**/*TestCase'];

function classMatcher(patterns: readonly string[]): (path: string) => boolean {
  const tests = patterns.flatMap((pattern) => {
    const regex = /^%regex\[(.*)\]$/.exec(pattern)?.[1];
    if (regex !== undefined) return (path: string) => new RegExp(`^(?:${regex})$`).test(`${path}.class`);
    const stems = pattern.split(',').map((it) => it.trim().replace(/\.(java|class|\*)$/, ''));
    return antMatcher(stems.map((it) => `**/${it.includes('/') ? it : it.replaceAll('.', '/')}`));
  });
  return (path) => tests.some((test) => test(path));
}

/** The tests must be compiled. `folder` is an empty one for the resources. */
export function setUpTests(files: ModuleFiles, folder: string): TestSetup {
  const { module, project } = files;
  const { surefire } = module;
  writeEntries(folder, new Map([...files.copied(module.resources), ...files.copied(module.testResources)]));
  const includes = textsAt(surefire, 'includes');
  const isIncluded = classMatcher(includes.length > 0 ? includes : USUAL_TESTS);
  const isExcluded = classMatcher(textsAt(surefire, 'excludes'));
  const compiled = isFolder(project.test.classes) ? listFiles(project.test.classes) : [];
  const stems = compiled
    .filter((it) => it.endsWith('.class') && !it.includes('$'))
    .map((it) => it.slice(0, -'.class'.length));
  return {
    folders: [folder, ...textsAt(surefire, 'additionalClasspathElements').map((it) => resolve(project.folder, it))],
    cwd: resolve(project.folder, textAt(surefire, 'workingDirectory') ?? ''),
    env: Object.fromEntries(itemsAt(surefire, 'environmentVariables').map(({ name, text }) => [name, text])),
    classes: stems.filter((it) => isIncluded(it) && !isExcluded(it)).map((it) => it.replaceAll('/', '.')),
  };
}
