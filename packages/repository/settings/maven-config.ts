import { accessSync, constants, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { decodeText, isFile, isFolder, programCall, programsOnPath, type ProgramCall } from '@nx-bnd/files';

/** What `mvn` would be told, if it were started in a folder with no arguments. */
export interface MavenConfig {
  /** The nearest folder that holds `.mvn`. */
  readonly root?: string;
  /** `.mvn/jvm.config` and `.mvn/maven.config`, whether or not they exist. */
  readonly files: readonly string[];
  /** From `-s`, absolute. */
  readonly settings?: string;
  /** From `-gs`, absolute. */
  readonly globalSettings?: string;
  /** From `-D`. */
  readonly properties: ReadonlyMap<string, string>;
  /** From `-P`. An id maps to false where `!` or `-` switches it off. */
  readonly profiles: ReadonlyMap<string, boolean>;
  readonly offline: boolean;
}

/** Long name → short name, for the options with a value that matter here. */
const WITH_VALUE = new Map([
  ['--settings', '-s'],
  ['--global-settings', '-gs'],
  ['--activate-profiles', '-P'],
  ['--define', '-D'],
]);

function rootAround(folder: string): string | undefined {
  if (isFolder(join(folder, '.mvn'))) return folder;
  return dirname(folder) === folder ? undefined : rootAround(dirname(folder));
}

const unquoted = (word: string): string => word.replace(/^(["'])(.*)\1$/s, '$2').replace(/=(["'])(.*)\1$/s, '=$2');

/**
 * Maven 3.9 takes each line as one argument, and 3.8 splits at blanks. Both forms are read: a line is split before each
 * option, and after an option's name.
 */
function argumentsIn(text: string): string[] {
  return text
    .split(/[\r\n]+/)
    .map((line) => line.trim())
    .filter((line) => line !== '' && !line.startsWith('#'))
    .flatMap((line) => unquoted(line).split(/\s+(?=--?[a-z])/i))
    .flatMap((part) => /^(--?[\w-]+)\s+(.*)$/.exec(part)?.slice(1) ?? part)
    .map(unquoted);
}

/** Each option by its short name, with its value. */
function* optionsIn(words: readonly string[]): Generator<readonly [name: string, value: string]> {
  for (let index = 0; index < words.length; index++) {
    const joined = /^(--[\w-]+|-s|-gs)=(.*)$|^(-[DP]|-g?s(?=.*[./\\]))(.+)$/s.exec(words[index]);
    const written = joined?.[1] ?? joined?.[3] ?? words[index];
    const name = WITH_VALUE.get(written) ?? written;
    const takesNext = joined === null && [...WITH_VALUE.values()].includes(name);
    yield [name, takesNext ? (words[++index] ?? '') : (joined?.[2] ?? joined?.[4] ?? '')];
  }
}

/** Reads `.mvn/jvm.config`, `MAVEN_OPTS`, `.mvn/maven.config` and `MAVEN_ARGS`. Later ones win. */
export function readMavenConfig(folder: string, env: NodeJS.ProcessEnv = process.env): MavenConfig {
  const root = rootAround(resolve(folder));
  const files = root === undefined ? [] : ['jvm.config', 'maven.config'].map((name) => join(root, '.mvn', name));
  const [forJvm, forMaven] = files.map((file) => (isFile(file) ? decodeText(readFileSync(file)).text : ''));
  const read = (...texts: (string | undefined)[]): (readonly [string, string])[] =>
    texts.flatMap((text) => [...optionsIn(argumentsIn(text ?? ''))]);
  const options = [
    ...read(forJvm, env.MAVEN_OPTS).filter(([name]) => name === '-D'),
    ...read(forMaven, env.MAVEN_ARGS),
  ];
  const start = root ?? resolve(folder);
  const valuesOf = (wanted: string): string[] =>
    options
      .filter(([name, value]) => name === wanted && value !== '')
      .map(([, value]) =>
        value.replace(/\$\{(session\.(root|top)Directory|maven\.multiModuleProjectDirectory)\}/g, () => start),
      );
  const pathOf = (name: string): string | undefined =>
    valuesOf(name)
      .map((it) => resolve(start, it.replaceAll('\\', '/')))
      .at(-1);
  const properties = new Map(root === undefined ? [] : [['maven.multiModuleProjectDirectory', root]]);
  for (const definition of valuesOf('-D')) {
    const [name, ...value] = definition.split('=');
    properties.set(name.trim(), value.length > 0 ? value.join('=') : 'true');
  }
  const profiles = valuesOf('-P').flatMap((list) => list.split(',').map((id) => id.trim()));
  return {
    root,
    files,
    settings: pathOf('-s'),
    globalSettings: pathOf('-gs'),
    properties,
    profiles: new Map(profiles.filter(Boolean).map((id) => [id.replace(/^[-+!]?\??/, ''), !/^[-!]/.test(id)])),
    offline: options.some(([name]) => name === '-o' || name === '--offline'),
  };
}

/** The project's own wrapper if it has one, else the first `mvn` on PATH. */
export function findMaven({ root }: MavenConfig, env: NodeJS.ProcessEnv = process.env): string | undefined {
  const wrapper = root && join(root, process.platform === 'win32' ? 'mvnw.cmd' : 'mvnw');
  return wrapper && isFile(wrapper) ? wrapper : programsOnPath('mvn', env).next().value;
}

/** How to start what `findMaven` found. A wrapper that was committed on Windows lacks the right to be executed. */
export function mavenCall(program: string, args: readonly string[]): ProgramCall {
  try {
    accessSync(program, constants.X_OK);
    return programCall(program, args);
  } catch {
    return programCall('/bin/sh', [program, ...args]);
  }
}
