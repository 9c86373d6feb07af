import { basename, delimiter, join } from 'node:path';
import { fail } from '@nx-bnd/diagnostics';
import { isFile, readText } from '@nx-bnd/files';
import {
  glob,
  parseProperties,
  portablePath,
  resolvePath,
  type Instructions,
  type Macro,
  type MacroCall,
  type Scope,
  type Settings,
} from '@nx-bnd/instructions';
import { splitList } from '@nx-bnd/osgi';

/** The macros whose values come from repositories or from other projects. The build package answers them. */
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

export function sourceFolders(settings: Settings, key: string): string[] {
  // As in bnd, a folder may carry attributes.
  return settings.merged(key).map(({ name }) => resolvePath(settings.base, name));
}

export function joinPaths(paths: readonly string[], separator = ','): string {
  return paths.map(portablePath).join(separator);
}

/** `${ide;key;default}` reads Eclipse's compiler settings. */
function ide({ args: [key = '', fallback], settings, report }: MacroCall): string {
  const file = join(settings.base, '.settings', 'org.eclipse.jdt.core.prefs');
  settings.track({ kind: 'file', path: file });
  if (!isFile(file)) fail('ide-settings', `\${ide} needs ${file}`, { help: 'write the value in its place' });
  const eclipseKey = key === 'javac.target' ? 'codegen.targetPlatform' : key.replace(/^javac\./, '');
  const definitions = parseProperties(readText(file).text, file, report);
  const found = definitions.find((it) => [key, `org.eclipse.jdt.core.compiler.${eclipseKey}`].includes(it.key));
  return found?.raw ?? fallback ?? '';
}

const output: Macro = ({ settings }) => portablePath(resolvePath(settings.base, settings.get('bin') ?? ''));

const PLAIN_MACROS: Readonly<Record<string, Macro>> = {
  p_name: ({ settings }) => basename(settings.base),
  p_dir: ({ settings }) => portablePath(settings.base),
  'project.output': output,
  'project.sourcepath': ({ settings }) => joinPaths(sourceFolders(settings, 'src'), delimiter),
  p_output: output,
  p_sourcepath: ({ settings, args }) => joinPaths(sourceFolders(settings, 'src'), args[0]),
  driver: ({ args }) => (args.length === 0 || splitList(args[0]).some((it) => glob(it)(DRIVER)) ? DRIVER : ''),
  gestalt: ({ args }) => (args[0] === 'batch' ? 'batch' : ''),
  ide,
};

/** `${project.buildpath}` is `${p_buildpath}` with the system's separator. */
const SEPARATED = LOOKUPS.filter((name) => name.startsWith('p_')).map(
  (name) => [`project.${name.slice(2)}`, name] as const,
);

/** The macros that bnd gives to the instructions of a project. */
export function projectScope(answer: Answer = () => ''): Scope {
  const macros = Object.assign({}, PLAIN_MACROS) as Record<string, Macro>;
  for (const name of LOOKUPS) macros[name] = (call) => answer({ name, args: call.args, place: call.place }, call);
  for (const [key, name] of SEPARATED)
    macros[key] = (call) => answer({ name, args: [delimiter], place: call.place }, call);
  return { macros };
}

const runsNothing: Macro = ({ name, settings, place }) => {
  settings.track({ kind: 'untracked', what: `\${${name}}`, place });
  return '';
};

/** `scope`, for reading instructions without running a program. */
export function withoutPrograms({ macros }: Scope): Scope {
  return { macros: { ...macros, system: runsNothing, system_allow_fail: runsNothing } };
}

/** As in bnd, `bsn` counts as a key, so `${def;bsn}` finds it. The user's own key of that name wins. */
export function symbolicNameScope(instructions: Instructions, bsn: string): Scope {
  for (let level: Instructions | undefined = instructions; level; level = level.parent)
    if (level.definitions.has('bsn')) return {};
  return { variables: { bsn } };
}

let dry: Scope | undefined;

/** A scope that runs no program and asks no repository. */
export function dryScope(): Scope {
  return (dry ??= withoutPrograms(projectScope()));
}
