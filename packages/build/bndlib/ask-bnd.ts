import { dirname, isAbsolute } from 'node:path';
import { collect, fail, type Diagnostic, type Place } from '@nx-bnd/diagnostics';
import { isFolder, isInside } from '@nx-bnd/files';
import {
  BND_VERSION,
  evaluate,
  portablePath,
  type Definition,
  type Instructions,
  type Macro,
  type Scope,
  type Settings,
} from '@nx-bnd/instructions';
import { requireJdkFor } from '@nx-bnd/jdk';
import type { Row } from '@nx-bnd/jvm';
import { formatClauses, splitList, type Clause } from '@nx-bnd/osgi';
import { classFolders, type ClasspathEntry, type Project } from '@nx-bnd/project';
import type { BuildContext } from '../context';
import type { StepRun } from '../steps/step';

/** bndlib, and all that it needs to run. */
const BNDLIB = [
  `biz.aQute.bnd:biz.aQute.bndlib:${BND_VERSION}`,
  `biz.aQute.bnd:biz.aQute.bnd.util:${BND_VERSION}`,
  'org.osgi:org.osgi.dto:1.0.0',
  'org.osgi:org.osgi.framework:1.8.0',
  'org.osgi:org.osgi.resource:1.0.0',
  'org.osgi:org.osgi.service.log:1.3.0',
  'org.osgi:org.osgi.service.repository:1.1.0',
  'org.osgi:org.osgi.service.serviceloader:1.0.0',
  'org.osgi:org.osgi.util.function:1.2.0',
  'org.osgi:org.osgi.util.promise:1.3.0',
  'org.osgi:org.osgi.util.tracker:1.5.4',
  'org.slf4j:slf4j-api:1.7.25',
];

const BNDLIB_JAVA = 17;

/** What nx-bnd does itself, also for a project that bnd bundles. Hidden from bnd, these cannot make it ask a server. */
const DONE_HERE =
  /^-(plugin|pluginpath|library|connection-\w+|buildpath|buildpackages|testpath|dependson|run\w+|baseline|baselinerepo|buildrepo|releaserepo|export|exportreport|generate|prepare|stalecheck|sub|conduit|outputmask|savemanifest|sign|remoteworkspace|extension)($|[.+])/;

/** The class path of bndlib, from the project's repositories. `place` is the line that calls for it. */
export async function fetchBndlib(context: BuildContext, project: Project, place?: Place): Promise<string[]> {
  const repositories = await context.repositories(project);
  const { value, diagnostics } = await collect(() => repositories.fetch(BNDLIB.map((coordinate) => ({ coordinate }))));
  if (value) return value.map(({ file }) => file);
  return fail('bndlib-missing', `this needs bnd ${BND_VERSION} itself, which could not be fetched`, {
    ...place,
    details: diagnostics.flatMap(({ message, details = [], help = [] }) => [message, details, help].flat()),
    help: `declare a Maven repository that has ${BNDLIB[0]}`,
  });
}

export interface BndRequest {
  /** Those of the project or of one of its bundles. */
  readonly instructions: Instructions;
  /** Has the answers to all that `read` asks. */
  readonly scope: Scope;
  /** Reads the keys that bnd will read, so that it can be told the values of the macros that only nx-bnd knows. */
  read(settings: Settings): void;
  readonly classpath: readonly ClasspathEntry[];
  /** Laid over the instructions, with no macro in them. */
  readonly keys?: Readonly<Record<string, string>>;
  readonly rows: readonly Row[];
  readonly place?: Place;
}

export interface BndReply {
  readonly diagnostics: Diagnostic[];
  /** What bnd and its plugins printed. */
  readonly output: string;
}

const literal = (text: string): string => text.replaceAll('$', '\\$');

/** bnd puts a file's folder in place of `${.}` as it reads the file. */
function withFolder({ raw, file }: Definition): string {
  if (file === undefined) return raw;
  return raw.replaceAll('${.}', () => literal(isAbsolute(file) ? portablePath(dirname(file)) : dirname(file)));
}

function levelsOf(instructions: Instructions | undefined): Map<string, string>[] {
  if (instructions === undefined) return [];
  const kept = [...instructions.definitions.values()].filter(({ key }) => !DONE_HERE.test(key));
  return [...levelsOf(instructions.parent), new Map(kept.map((it) => [it.key, withFolder(it)]))];
}

/** Each call of a macro of the workspace or of a program, with its value. */
function answersOf({ instructions, scope, read }: BndRequest, { track }: StepRun): Map<string, string> {
  const answers = new Map<string, string>();
  const plain = evaluate(instructions, { track }, () => undefined);
  const program: Macro = ({ name, args: [command, input = ''] }) => {
    const printed = plain.with({ variables: { 1: command, 2: input } }).expand(`\${${name};\${1};\${2}}`);
    answers.set([name.replaceAll('-', '_'), command, input].join(';'), printed);
    return printed;
  };
  const noting = ([name, macro]: [string, Macro]): [string, Macro] => [
    name,
    (call) => {
      const value = macro(call);
      if (value !== undefined) answers.set([call.name, ...call.args].join(';'), value);
      const paths = name === 'repo' ? splitList(value) : [];
      if (paths.length > 0)
        splitList(call.args[0]).forEach((bundle, position) =>
          answers.set(`bundle;${bundle}`, paths[position] ?? paths[0]),
        );
      return value;
    },
  ];
  const macros = Object.fromEntries(Object.entries(scope.macros ?? {}).map(noting));
  const noted = { ...scope, macros: { ...macros, system: program, system_allow_fail: program } };
  const settings = evaluate(instructions, { scope: noted, track }, () => undefined);
  read(settings);
  settings.expand('${p_name}${p_dir}');
  // bnd takes the time from this key.
  const now = evaluate(instructions, {}, () => undefined).expand('${now;long}');
  return answers.set('_@tstamp', now);
}

function buildpathOf(classpath: readonly ClasspathEntry[]): string {
  const entry = ({ path, clause }: ClasspathEntry): Clause => {
    const kept = [...(clause?.params ?? [])].filter(([key]) => /^(maven-|packages$|boot$)/.test(key));
    return { name: portablePath(path), params: new Map([...kept, ['version', 'file']]) };
  };
  return formatClauses(classpath.map(entry));
}

/** Gives real bnd the project as nx-bnd sees it: the same keys, folders and class path. */
export async function askBnd(request: BndRequest, run: StepRun): Promise<BndReply> {
  const { instructions, classpath, rows, place } = request;
  const { task, batch } = run;
  const { project } = task;
  const jdk = requireJdkFor(BNDLIB_JAVA, `run bnd ${BND_VERSION} for ${project.name}`);
  const bndlib = await fetchBndlib(batch.context, project, place);
  const answers = answersOf(request, run);
  // bnd creates the folders that it is told of, and refuses sources outside the project.
  const spare = portablePath(batch.scratch.folder());
  const isOwn = (folder: string): boolean => isInside(project.folder, folder) && isFolder(folder);
  const sources = project.main.sources.filter(isOwn).map(portablePath);
  const [classes, ...moreClasses] = classFolders(project, batch.context.workspace.root);
  const named = (paths: string[]): string => formatClauses(paths.map((name) => ({ name, params: new Map() })));
  const keys: Record<string, string> = {
    ...Object.fromEntries([...answers].filter(([call]) => !call.includes(';'))),
    ...(sources.length < project.main.sources.length && { src: named(sources) || portablePath(project.folder) }),
    bin: isFolder(classes) ? portablePath(classes) : spare,
    testsrc: spare,
    testbin: spare,
    ...(!isFolder(project.outputFolder) && { 'target-dir': spare }),
    '-buildpath': buildpathOf([...moreClasses.filter(isFolder).map((path) => ({ path })), ...classpath]),
    ...request.keys,
  };
  const levels = levelsOf(instructions);
  for (const [key, value] of Object.entries(keys)) levels.at(-1)!.set(key, literal(value));
  const { BndServer } = await import('@nx-bnd/jvm');
  const reply = await (batch.bnd ??= new BndServer(batch.scratch)).ask(jdk, bndlib, [
    ['folder', project.folder, instructions.file ?? project.file],
    ['answers', ...[...answers].flat()],
    ...levels.map((level) => ['level', ...[...level].flat()]),
    ...rows,
  ]);
  const settings = evaluate(instructions, {}, () => undefined);
  const diagnostics = reply.flatMap(([severity, text, key]): Diagnostic[] => {
    if (severity !== 'error' && severity !== 'warning') return [];
    const { file, line } = (key && settings.definition(key)) || { file: instructions.file ?? project.file };
    const [message, ...details] = text.trim().split(/\r?\n/);
    return [{ severity, code: 'bnd', message, details: details.slice(0, 20), file, line }];
  });
  return { diagnostics, output: reply.find(([kind]) => kind === 'output')?.[1] ?? '' };
}
