import { basename, delimiter, join } from 'node:path';
import { fail } from '@nx-bnd/diagnostics';
import { isFile, readText } from '@nx-bnd/files';
import {
  glob,
  parseProperties,
  portablePath,
  resolvePath,
  type Macro,
  type MacroCall,
  type Scope,
  type Settings,
} from '@nx-bnd/instructions';
import { splitList } from '@nx-bnd/osgi';

/** The macros whose values come from repositories or from other projects. `lookups.ts` answers them. */
export const LOOKUPS = [
  'repo',
  'repos',
  'findproviders',
  'projectswhere',
  'p_buildpath',
  'p_testpath',
  'p_bootclasspath',
  'p_dependson',
  'p_allsourcepath',
] as const;

export type LookupName = (typeof LOOKUPS)[number];

export interface Lookup extends Pick<MacroCall, 'args' | 'place'> {
  readonly name: LookupName;
}

export type Answer = (lookup: Lookup, call: MacroCall) => string;

/** `${driver}` is the build tool. */
const DRIVER = 'nx-bnd';

export function sourceFolders(settings: Settings, key: string, folder: string): string[] {
  // As in bnd, a folder may carry attributes.
  return settings.merged(key).map(({ name }) => resolvePath(folder, name));
}

export function joinPaths(paths: readonly string[], separator = ','): string {
  return paths.map(portablePath).join(separator);
}

/** `${ide;key;default}` reads Eclipse's compiler settings. */
function ide(folder: string, { args: [key, fallback], settings, report }: MacroCall): string {
  const file = join(folder, '.settings', 'org.eclipse.jdt.core.prefs');
  settings.track({ kind: 'file', path: file });
  if (!isFile(file)) fail('ide-settings', `\${ide} needs ${file}`, { help: 'write the value in its place' });
  const eclipseKey =
    { 'javac.source': 'source', 'javac.target': 'codegen.targetPlatform' }[key] ?? key?.replace(/^javac\./, '');
  const definitions = parseProperties(readText(file).text, file, report);
  const found = definitions.find((it) => [key, `org.eclipse.jdt.core.compiler.${eclipseKey}`].includes(it.key));
  return found?.raw ?? fallback ?? '';
}

/** The macros that bnd gives to the instructions of a project in `folder`. */
export function projectScope(folder: string, answer: Answer): Scope {
  const sources = ({ settings }: MacroCall): string[] => sourceFolders(settings, 'src', folder);
  const output: Macro = ({ settings }) => portablePath(resolvePath(folder, settings.get('bin') ?? ''));
  const macros: Record<string, Macro> = {
    'project.name': () => basename(folder),
    'project.dir': () => portablePath(folder),
    'project.output': output,
    'project.sourcepath': (call) => joinPaths(sources(call), delimiter),
    p_output: output,
    p_sourcepath: (call) => joinPaths(sources(call), call.args[0]),
    driver: ({ args }) => (args.length === 0 || splitList(args[0]).some((it) => glob(it)(DRIVER)) ? DRIVER : ''),
    gestalt: ({ args }) => (args[0] === 'batch' ? 'batch' : ''),
    ide: (call) => ide(folder, call),
  };
  for (const name of LOOKUPS) {
    macros[name] = (call) => answer({ name, args: call.args, place: call.place }, call);
    if (name.startsWith('p_'))
      macros[`project.${name.slice(2)}`] = (call) => answer({ name, args: [delimiter], place: call.place }, call);
  }
  return { macros };
}

const runsNothing: Macro = ({ name, args, settings }) => {
  settings.track({ kind: 'untracked', what: `\${${name};${args[0] ?? ''}}` });
  return '';
};

export const NO_PROGRAMS = { system: runsNothing, system_allow_fail: runsNothing };

/** A scope for reading instructions without running a program or asking a repository. */
export function dryScope(folder: string, answer: Answer = () => ''): Scope {
  const { macros } = projectScope(folder, answer);
  return { macros: { ...macros, ...NO_PROGRAMS } };
}
