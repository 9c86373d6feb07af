import { fail } from '@nx-bnd/diagnostics';
import {
  cleanUpVersion,
  compareVersions,
  parseClauses,
  parseLooseVersion,
  parseRange,
  rangeIncludes,
  ZERO_VERSION,
  type Version,
} from '@nx-bnd/osgi';
import {
  plannedGenerators,
  type ClasspathEntry,
  type Generator,
  type JavaCall,
  type PathEntry,
  type Project,
} from '@nx-bnd/project';
import type { Batch } from '../batch';
import { fetchBndlib } from '../bndlib/ask-bnd';
import type { BuildContext } from '../context';
import { bundlesIn } from '../classpath/listing';
import { resolveEntries } from '../classpath/resolve';

/** The Java code that a command of `generate=` names. */
export interface Tool {
  readonly classpath: readonly string[];
  /** The class of an external plugin. A main class has none. */
  readonly implementation?: string;
}

interface Provider extends Pick<Tool, 'implementation'> {
  readonly path: string;
  readonly version: Version;
}

const PLUGIN = 'bnd.external.plugin';
const MAIN_CLASS = 'bnd.mainclass';

export function toolEntries({ params, place }: Generator): PathEntry[] {
  return parseClauses(params.get('classpath')).map((clause) => ({
    ...clause,
    params: new Map([['strategy', 'highest'], ...clause.params]),
    place,
  }));
}

/** What the JAR has under that name: an external plugin, or its `Main-Class`. */
function providerIn(path: string, name: string, batch: Batch): Provider[] {
  const headers = batch.open(path).manifest?.main;
  const plugin = parseClauses(headers?.get('Provide-Capability')).find(
    ({ name: namespace, params }) =>
      namespace === PLUGIN && params.get(PLUGIN) === name && /\.Generator\b/.test(params.get('objectClass') ?? ''),
  );
  if (!plugin && headers?.get('Main-Class')?.trim().replaceAll('/', '.') !== name) return [];
  const version = parseLooseVersion(plugin?.params.get('version') ?? headers?.get('Bundle-Version') ?? '');
  return [{ path, implementation: plugin?.params.get('implementation'), version: version ?? ZERO_VERSION }];
}

async function listedJars(name: string, project: Project, context: BuildContext): Promise<string[]> {
  const { all } = await context.repositories(project);
  const jars = all.map(async (repository) => {
    // Where there is no index, each JAR is at hand already, and only its manifest tells its main class.
    const isAtHand = name.includes('.') && (repository.kind === 'maven' || repository.kind === 'folder');
    const bundles = isAtHand ? await repository.bundles() : await bundlesIn([repository]);
    const likely = bundles.filter(
      ({ resource }) =>
        isAtHand ||
        resource.capabilities.some(
          ({ namespace, attributes }) => [PLUGIN, MAIN_CLASS].includes(namespace) && attributes.get(namespace) === name,
        ),
    );
    return Promise.all(likely.map((bundle) => bundle.file()));
  });
  return (await Promise.all(jars)).flat().filter((path) => /\.jar$/i.test(path));
}

async function givenJars(generator: Generator, project: Project, context: BuildContext): Promise<ClasspathEntry[]> {
  return resolveEntries(toolEntries(generator), {
    context,
    asker: project,
    repositories: await context.repositories(project),
    report: ({ severity, code, message, ...rest }) => void (severity === 'error' && fail(code, message, rest)),
  });
}

/** Looks on the clause's `classpath`, then among the projects that this one needs, and then in the repositories. */
export async function findTool(
  { name }: JavaCall,
  generator: Generator,
  project: Project,
  batch: Batch,
): Promise<Tool> {
  const { context } = batch;
  const { params, place } = generator;
  const entries = await givenJars(generator, project, context);
  batch.requireBuilt(entries);
  context.supply(entries);
  const given = entries.map(({ path }) => path);
  const classFile = `${name.replaceAll('.', '/')}.class`;
  if (given.some((path) => batch.open(path).entries.has(classFile))) return { classpath: given };

  const written = params.get('version');
  const range = written === undefined ? undefined : parseRange(cleanUpVersion(written));
  const best = (paths: readonly string[]): Provider | undefined =>
    paths
      .flatMap((path) => providerIn(path, name, batch))
      .filter(({ version }) => !range || rangeIncludes(range, version))
      .sort((left, right) => compareVersions(right.version, left.version))[0];
  const needed = new Set(project.dependencies.filter(({ step }) => step === 'generate').map((it) => it.project));
  for (const other of needed)
    for (const it of other.dependencies)
      if (['generate', 'compile', 'bundle'].includes(it.step)) needed.add(it.project);
  const built = [...needed].flatMap((other) => other.bundles.map(({ path }) => ({ path, project: other })));
  batch.requireBuilt(built);
  const provider =
    best([...given, ...built.map(({ path }) => path)]) ??
    best(await listedJars(name, project, context)) ??
    fail(
      'generator-missing',
      `there is no ${name.includes('.') ? 'main class' : 'plugin'} ${name}${range ? ` ${written}` : ''}`,
      {
        ...place,
        help: 'put the project that makes it on -dependson, or its bundle into a repository, or name the bundle in classpath=',
      },
    );
  context.supply([provider]);
  return { classpath: [...new Set([provider.path, ...given])], implementation: provider.implementation };
}

/** Fetches what the project's generators may need of the repositories, and builds nothing. */
export async function fetchTools(project: Project, context: BuildContext): Promise<void> {
  for (const generator of plannedGenerators(project.settings) ?? []) {
    const given = await givenJars(generator, project, context);
    for (const { name } of generator.calls) {
      // Only a main class has dots in its name.
      if (!name.includes('.')) await fetchBndlib(context, project, generator.place);
      if (given.length === 0) await listedJars(name, project, context);
    }
  }
}
