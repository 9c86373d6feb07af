import { join } from 'node:path';
import { isFile, isFolder, isInside } from '@nx-bnd/files';
import type { PomElement } from '@nx-bnd/project';
import { find, itemsAt, textAt, textsAt } from '../model/element';
import { COMPILER, HELPER, type Execution } from './executions';
import type { Planning } from './planning';
import { isBefore } from './versions';

export interface Compilation {
  readonly sources: readonly string[];
  readonly testSources: readonly string[];
  /** Keys such as `javac.release`, each with the element that it comes from. */
  readonly keys: readonly (readonly [key: string, value: string, from: PomElement | undefined])[];
  /** The items of `<annotationProcessorPaths>`. */
  readonly processors: readonly PomElement[];
}

/** They name files, which the build would read without its cache knowing. */
const PATH_OPTION = /^(@|-Xbootclasspath|(-[dshp]|-cp|-\w*path|--[\w-]*path|--patch-module|--system)(=|$))/;

function optionsOf(planning: Planning, execution: Execution, sources: readonly string[]): string[] {
  const { configuration, version } = execution;
  const isOn = (name: string, fallback = false): boolean =>
    (planning.parameter(execution, name, `maven.compiler.${name}`) ?? String(fallback)) === 'true';
  const processing = planning.parameter(execution, 'proc', 'maven.compiler.proc');
  const processors = textsAt(configuration, 'annotationProcessors');
  const named = itemsAt(configuration, 'compilerArguments').flatMap(({ name, text }) =>
    name.startsWith('A') && text ? [`-${name}=${text}`] : [`-${name}`, text],
  );
  const isModule = sources.some((it) => isFile(join(it, 'module-info.java')));
  return [
    ...(isOn('parameters') ? ['-parameters'] : []),
    ...(isOn('enablePreview') ? ['--enable-preview'] : []),
    ...(isOn('failOnWarning') ? ['-Werror'] : []),
    ...(processing && processing !== 'full' ? [`-proc:${processing}`] : []),
    ...(processors.length > 0 ? ['-processor', processors.join(',')] : []),
    ...(isOn('createMissingPackageInfoClass', !isBefore(version, '3.10')) ? ['-Xpkginfo:always'] : []),
    ...(isModule && !isBefore(version, '3.8.1') ? ['--module-version', textAt(planning.pom, 'version') ?? ''] : []),
    ...named,
    ...(textAt(configuration, 'compilerArgument')?.split(/\s+/) ?? []),
    ...itemsAt(configuration, 'compilerArgs').map(({ text }) => text),
  ].filter((it) => it !== '' && !it.startsWith('-J'));
}

export function quoted(argument: string): string {
  return !/[\s"']/.test(argument) ? argument : argument.includes('"') ? `'${argument}'` : `"${argument}"`;
}

function sourcesOf(planning: Planning, element: string, goal: string, execution: Execution | undefined): string[] {
  const roots = textsAt(execution?.configuration, 'compileSourceRoots');
  const added = planning.running(HELPER, goal).flatMap((it) => textsAt(it.configuration, 'sources'));
  const written = roots.length > 0 ? roots : [textAt(planning.pom, `build/${element}`) ?? '', ...added];
  // A plugin that fills such a folder sends the module to Maven, and processors write elsewhere here.
  return [...new Set(written.map((it) => planning.path(it)))].filter((it) => !isInside(planning.target, it));
}

export function planCompilation(planning: Planning): Compilation {
  const hasWork = ({ configuration }: Execution): boolean => {
    const roots = textsAt(configuration, 'compileSourceRoots');
    return roots.length === 0 || roots.some((it) => isFolder(planning.path(it)));
  };
  const [main, ...further] = planning.running(COMPILER, 'compile').filter(hasWork);
  const [test] = planning.running(COMPILER, 'testCompile');
  const sources = sourcesOf(planning, 'sourceDirectory', 'add-source', main);
  const testSources = sourcesOf(planning, 'testSourceDirectory', 'add-test-source', test);
  for (const execution of further) planning.handOver(execution, 'a second execution');
  if (main === undefined) return { sources: [], testSources, keys: [], processors: [] };

  planning.refuse(main, ['includes', 'excludes', 'multiReleaseOutput', 'outputDirectory', 'jdkToolchain', 'skipMain']);
  if (!/^javac$/.test(textAt(main.configuration, 'compilerId') ?? 'javac')) planning.handOver(main, 'compilerId');
  const options = optionsOf(planning, main, sources);
  for (const option of options.filter((it) => PATH_OPTION.test(it))) planning.handOver(main, option);
  const key = (name: string, fallback?: string, property = `maven.compiler.${name}`): Compilation['keys'] => {
    const value = planning.parameter(main, name, property) ?? fallback;
    const from = find(main.configuration, name) ?? find(planning.pom, `properties/${property}`);
    return value === undefined ? [] : [[`javac.${name}`, value, from]];
  };
  const release = isBefore(main.version, '3.6') ? [] : key('release');
  const hasDebug = planning.parameter(main, 'debug', 'maven.compiler.debug') !== 'false';
  const level = planning.parameter(main, 'debuglevel', 'maven.compiler.debuglevel') ?? 'on';
  return {
    sources,
    testSources,
    processors: itemsAt(main.configuration, 'annotationProcessorPaths'),
    keys: [
      ...(release.length > 0 ? release : [...key('source', '1.8'), ...key('target', '1.8')]),
      ...key('encoding', undefined, 'project.build.sourceEncoding'),
      // Without -g, javac still records lines and the source file.
      ['javac.debug', hasDebug ? level : 'lines,source', undefined],
      ['javac.options', options.map(quoted).join(' '), main.configuration],
    ],
  };
}
