import type { Entries } from '@nx-bnd/archive';
import { slashed } from '@nx-bnd/classfile';
import { badArgument, javaRegex, macrosOf, type Macro, type MacroTable } from '@nx-bnd/instructions';
import type { Analysis, Build } from '../types';
import { namesOf, TOO_EARLY, type AnalyserCall } from './call';
import { queryClasses } from './classes';
import { packageAttribute, queryPackages } from './packages';
import { permissions } from './permissions';

function tooEarly(name: string): never {
  return badArgument(`\${${name}} has no value here, since the ${name} are not yet known`, TOO_EARLY);
}

function found(part: (path: string) => string): MacroTable<AnalyserCall>[string] {
  return ([pattern = '.*', replacement = '$0'], { entries }) => {
    const regex = javaRegex(pattern);
    return [...entries.keys()]
      .sort()
      .flatMap((path) => regex.rewrite(part(path), replacement) ?? [])
      .join(', ');
  };
}

function digest(algorithm: string): MacroTable<AnalyserCall>[string] {
  return ([path, encoding = 'base64'], { entries }) => {
    const entry =
      entries.get(path) ??
      badArgument(`the bundle has no entry ${path}`, 'name a path inside the JAR, or use ${digest} for a file');
    if (encoding !== 'base64' && encoding !== 'hex') badArgument(`${encoding} is not an encoding`, 'use base64 or hex');
    const text = process.getBuiltinModule('node:crypto').createHash(algorithm).update(entry.read()).digest(encoding);
    return encoding === 'hex' ? text.toUpperCase() : text;
  };
}

/** The name that `Bundle-RequiredExecutionEnvironment` has for the newest class. Class files count from 45. */
function environmentName({ analysis }: AnalyserCall): string {
  const major = analysis.classes?.highestMajor ?? 0;
  const release = major === 0 ? 4 : Math.max(1, major - 44);
  return release > 8 ? `JavaSE-${release}` : `${release > 5 ? 'JavaSE' : release > 1 ? 'J2SE' : 'JRE'}-1.${release}`;
}

export const ANALYSER_MACROS: MacroTable<AnalyserCall> = {
  'classes[;QUERY…]': queryClasses,
  'packages[;QUERY…]': queryPackages,
  'packageattribute;PACKAGE[;ATTRIBUTE]': packageAttribute,
  imports: (_args, { analysis }) => namesOf(analysis.imports ?? tooEarly('imports')),
  exports: (_args, { analysis }) => namesOf(analysis.exports ?? tooEarly('exports')),
  'exporters;PACKAGE': ([name], { build }) =>
    namesOf(build.classpath.archives.filter(({ folders }) => folders.has(slashed(name)))),
  ee: (_args, call) => environmentName(call),
  'findpath[;REGEX[;REPLACEMENT]]': found(String),
  'findname[;REGEX[;REPLACEMENT]]': found((path) => path.slice(path.lastIndexOf('/') + 1)),
  'md5;ENTRY[;ENCODING]': digest('md5'),
  'sha1;ENTRY[;ENCODING]': digest('sha1'),
  'permissions[;KIND…]': permissions,
};

let byName: ReadonlyMap<string, (call: AnalyserCall) => string | undefined> | undefined;

/** Adds the macros that look at the bundle, with as much of the analysis as there is so far. */
export function withAnalyserMacros(build: Build, entries: Entries, analysis: Partial<Analysis>): Build {
  const macros: Record<string, Macro> = {};
  for (const [name, macro] of (byName ??= macrosOf(ANALYSER_MACROS)))
    macros[name] = (call) => macro({ ...call, build, entries, analysis });
  return { ...build, settings: build.settings.with({ macros }) };
}
