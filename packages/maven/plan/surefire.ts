import { availableParallelism } from 'node:os';
import type { PomElement } from '@nx-bnd/project';
import { find, itemsAt, textAt } from '../model/element';
import { expand } from '../model/interpolate';
import { quoted, type Compilation } from './compiler';
import { literal } from './definitions';
import { COMPILER, SUREFIRE } from './executions';
import type { Planning } from './planning';

/** Surefire's options, and the Java level of the tests, as the keys of the test step. */
export function surefireKeys(planning: Planning): Compilation['keys'] {
  const [execution] = planning.running(SUREFIRE, 'test');
  const configuration = execution?.configuration;
  const option = (name: string, property = name): string | undefined => planning.parameter(execution, name, property);
  const isSkipped = [option('skipTests'), option('skip', 'maven.test.skip')].includes('true');
  if (execution === undefined || isSkipped) return [['-nojunit', 'true', configuration]];
  // What is still unknown is set by a plugin that is left out, as JaCoCo's agent is.
  const argLine = expand((option('argLine') ?? '').replaceAll('@{', '${'), (name) => planning.lookup(name) ?? '');
  const pairs = (it: PomElement): [string, string] =>
    it.children.length > 0 ? [textAt(it, 'name') ?? '', textAt(it, 'value') ?? ''] : [it.name, it.text];
  const properties = [
    ['basedir', planning.folder],
    ...[...itemsAt(configuration, 'systemProperties'), ...itemsAt(configuration, 'systemPropertyVariables')].map(pairs),
    ...planning.userProperties,
    ...['groups', 'excludedGroups'].filter((it) => option(it)).map((it) => [`nx-bnd.${it}`, option(it)]),
    ...[
      ...(textAt(configuration, 'properties/configurationParameters') ?? '').matchAll(/^\s*([^\s#=]+)\s*=\s*(.*)$/gm),
    ].map((it) => it.slice(1)),
  ];
  const options = [
    argLine.replace(/\s+/g, ' ').replace(/\$\{[^}]*\}/g, ''),
    ...(option('enableAssertions') === 'false' ? ['-da'] : []),
    ...properties.map(([name, value]) => quoted(`-D${name}=${value}`)),
  ];
  const forks = option('forkCount') ?? '1';
  const count = Math.floor(Number.parseFloat(forks) * (forks.endsWith('C') ? availableParallelism() : 1));
  const timeout = option('forkedProcessTimeoutInSeconds', 'surefire.timeout');
  const [compiler] = planning.running(COMPILER, 'testCompile');
  const [release] = ['testRelease', 'testSource', 'release'].flatMap(
    (name) => planning.parameter(compiler, name, `maven.compiler.${name}`) ?? [],
  );
  return [
    ['test.jvm.options', literal(options.join(' ').trim()), configuration],
    ['test.forks', String(Math.min(64, count || 1)), find(configuration, 'forkCount')],
    ...(timeout ? [['test.timeout', timeout, configuration] as const] : []),
    ...(release ? [['test.javac.release', release, compiler?.configuration] as const] : []),
  ];
}
