import { dirname } from 'node:path';
import { collect, DiagnosticError, fail, type Outcome, type Report } from '@nx-bnd/diagnostics';
import { compareText } from '@nx-bnd/files';
import { glob, type Instructions, type Scope, type Settings } from '@nx-bnd/instructions';
import { CnfFinder } from '@nx-bnd/kinds';
import {
  describeBundle,
  formatVersion,
  Headers,
  matchesFilter,
  parseFilter,
  type Capability,
  type Resource,
} from '@nx-bnd/osgi';
import {
  DryRun,
  isBootEntry,
  joinPaths,
  projectScope,
  repoEntries,
  type Asker,
  type ClasspathEntry,
  type Lookup,
  type LookupName,
  type Project,
  type SourceSetName,
} from '@nx-bnd/project';
import { bundlesIn } from './classpath/listing';
import { resolveEntries } from './classpath/resolve';
import type { BuildContext } from './context';

interface Question extends Lookup {
  readonly context: BuildContext;
  readonly instructions: Instructions;
  readonly asker: Asker;
  readonly project: Project | undefined;
  readonly report: Report;
}

async function pathOf(
  question: Question,
  set: SourceSetName,
  keep: (entry: ClasspathEntry) => boolean,
): Promise<string> {
  const { context, project, args, report } = question;
  const entries = project ? await context.classpath(project, set, report) : [];
  return joinPaths(
    entries.filter(keep).map(({ path }) => path),
    args[0],
  );
}

function prerequisites(project: Project | undefined): Project[] {
  const found = new Set(project?.dependencies.map((it) => it.project));
  for (const other of found) for (const dependency of other.dependencies) found.add(dependency.project);
  return [...found].filter((it) => it !== project);
}

/** Before it is built, a calculated bundle is known only by its name and version. */
function plannedResources({ wiring, bundles }: Project): Resource[] {
  if (wiring) return [wiring];
  return bundles.flatMap(({ symbolicName, version }) => {
    const identity = { 'Bundle-ManifestVersion': '2', 'Bundle-SymbolicName': symbolicName, 'Bundle-Version': version };
    return describeBundle({ main: new Headers(Object.entries(identity)) }) ?? [];
  });
}

const ANSWERS: Readonly<Record<LookupName, (question: Question) => Promise<string> | string>> = {
  async repo(question) {
    const { context, instructions, asker, args, report } = question;
    if (args.length === 0 || args.length > 3)
      fail('path-entry', '${repo} takes one to three arguments', { help: 'write ${repo;NAME;VERSION;STRATEGY}' });
    const resolution = { context, asker, repositories: context.repositoriesOf(instructions), report };
    const entries = await resolveEntries(repoEntries(question), resolution);
    context.supply(entries);
    return joinPaths(entries.map(({ path }) => path));
  },
  repos: ({ context, instructions }) =>
    context
      .repositoriesOf(instructions)
      .all.map(({ name }) => name)
      .join(', '),
  async findproviders({ context, instructions, asker, args: [namespace, text, where = 'ALL'] }) {
    const filter = text ? parseFilter(text) : undefined;
    const repositories = /^workspace$/i.test(where) ? [] : context.repositoriesOf(instructions).all;
    const projects = /^repos$/i.test(where) ? [] : context.index.visibleTo(asker);
    const resources = [
      ...projects.flatMap(plannedResources),
      ...(await bundlesIn(repositories)).map((it) => it.resource),
    ];
    const provides = ({ namespace: own, attributes }: Capability): boolean =>
      own === namespace && (!filter || matchesFilter(filter, attributes));
    const names = resources
      .filter(({ capabilities }) => capabilities.some(provides))
      .map(({ symbolicName, version }) => `${symbolicName};version=${formatVersion(version)}`);
    return [...new Set(names)].sort(compareText).join(',');
  },
  projectswhere: ({ context, asker, args: [key, pattern] }) =>
    projectsWhere(context.index.visibleTo(asker), key, pattern),
  p_buildpath: (question) => pathOf(question, 'main', ({ clause }) => !isBootEntry(clause)),
  p_bootclasspath: (question) => pathOf(question, 'main', ({ clause }) => isBootEntry(clause)),
  async p_testpath(question) {
    const main = question.project ? await question.context.classpath(question.project, 'main', question.report) : [];
    return pathOf(question, 'test', ({ path }) => !main.some((it) => it.path === path));
  },
  p_dependson: ({ project, args }) =>
    joinPaths(
      prerequisites(project).map(({ folder }) => folder),
      args[0],
    ),
  p_allsourcepath: ({ project, args }) =>
    joinPaths(project ? [project, ...prerequisites(project)].flatMap(({ main }) => main.sources) : [], args[0]),
};

export function projectsWhere(
  projects: readonly Pick<Project, 'name' | 'settings'>[],
  key = '',
  pattern = '*',
): string {
  const matches = glob(pattern);
  const hasKey = ({ settings }: Pick<Project, 'settings'>): boolean => {
    const value = settings.get(key);
    return value !== undefined && matches(value);
  };
  return projects
    .filter(hasKey)
    .map(({ name }) => name)
    .join(',');
}

const identity = ({ name, args }: Lookup): string => [name, ...args].join(';');

interface AskingOptions {
  mayAsk?(name: LookupName): boolean;
  /** `read` has been tried out already, when the workspace was opened. */
  readonly asksNothing?: boolean;
  readonly failures?: Report;
  heard?(answer: string): void;
}

/** One answer can lead to another question, as in `${repo;${findproviders;…}}`. */
const MAX_ROUNDS = 8;

/**
 * Macros expand at once, but repositories answer later. So `read` is first tried out to learn what it asks,
 * and the scope that comes back has those answers at hand.
 */
export async function answeredScope(
  context: BuildContext,
  instructions: Instructions,
  project: Project | undefined,
  read: (settings: Settings) => void,
  { mayAsk = () => true, asksNothing, failures, heard }: AskingOptions = {},
): Promise<Scope> {
  const answers = new Map<string, Outcome<string>>();
  for (let round = 0; round < MAX_ROUNDS && !asksNothing; round++) {
    const dryRun = new DryRun((lookup) => answers.get(identity(lookup))?.value ?? '');
    const lookups = dryRun.lookupsOf(instructions, read);
    const open = new Map(lookups.filter((it) => mayAsk(it.name)).map((it) => [identity(it), it]));
    for (const key of answers.keys()) open.delete(key);
    if (open.size === 0) break;
    const asker = project ?? askerIn(instructions.base, context);
    const ask = async ([key, lookup]: [string, Lookup]): Promise<unknown> =>
      answers.set(
        key,
        await collect((report) => ANSWERS[lookup.name]({ ...lookup, context, instructions, asker, project, report })),
      );
    await Promise.all([...open].map(ask));
  }
  if (heard) for (const key of [...answers.keys()].sort()) heard(`${key}=${answers.get(key)!.value}`);
  if (failures) for (const { diagnostics } of answers.values()) diagnostics.forEach(failures);
  return projectScope((lookup, { report }) => {
    const { value, diagnostics } =
      answers.get(identity(lookup)) ??
      fail('macro-too-late', `\${${identity(lookup)}} cannot be answered here`, {
        help: 'a path cannot refer to itself, and the arguments cannot come from ${system} or from the analysis',
      });
    const placed = diagnostics.map((it) => (it.file === undefined ? { ...it, ...lookup.place } : it));
    if (value === undefined) throw new DiagnosticError(placed.at(-1)!);
    placed.forEach(report);
    return value;
  });
}

function askerIn(folder: string, { workspace }: BuildContext): Asker {
  const cnf = new CnfFinder(workspace.root).cnfAround(folder);
  return { folder, bndWorkspace: cnf && dirname(cnf) };
}
