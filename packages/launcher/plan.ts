import { join, resolve } from 'node:path';
import { openArchive } from '@nx-bnd/archive';
import { mustResolve } from '@nx-bnd/build';
import { fail, type Report } from '@nx-bnd/diagnostics';
import { firstMatch, resolvePath, selectors, type PlacedClause, type Settings } from '@nx-bnd/instructions';
import { formatClauses } from '@nx-bnd/osgi';
import {
  listedBundles,
  WITHOUT_PLACEHOLDER,
  listOf,
  pairsOf,
  resolveApplication,
  runProperties,
  type Application,
  type RunBundle,
  type Stocked,
} from '@nx-bnd/resolver';

/** All that it takes to start an application. */
export interface LaunchPlan {
  /** The framework, then `-runpath`. */
  readonly classpath: readonly string[];
  readonly bundles: readonly { readonly file: string; readonly startLevel: number }[];
  readonly properties: ReadonlyMap<string, string>;
  /** The framework's own folder, which it may empty. */
  readonly storage: string;
  readonly vmArguments: readonly string[];
  readonly programArguments: readonly string[];
  readonly environment: ReadonlyMap<string, string>;
}

const STORAGE = 'org.osgi.framework.storage';

/** `-runbundles`, unless it is empty or `-resolve` asks for a fresh resolution. */
async function bundlesToRun(application: Application, report: Report): Promise<RunBundle[] | undefined> {
  const { settings, stock } = application;
  const find = (clauses: readonly PlacedClause[]): Promise<RunBundle[]> =>
    Promise.all(clauses.map(async (clause) => ({ clause, bundle: await stock.require(clause, '-runbundles') })));
  const listed = listedBundles(settings);
  const resolves = mustResolve(settings, listed);
  const written = (resolves ? settings.with(WITHOUT_PLACEHOLDER) : settings).decorated('-runbundles');
  if (!resolves) return find(written);
  const resolution = await resolveApplication(application, report);
  const decorators = selectors([...settings.clauses('-runbundles+'), ...settings.clauses('-runbundles++')]);
  const resolved = resolution?.runBundles.map(({ bundle, clause }) => {
    const params = new Map([...clause.params, ...(firstMatch(decorators, clause.name)?.params ?? [])]);
    return { bundle, clause: { ...clause, params } };
  });
  const isExtra = ({ name }: PlacedClause): boolean =>
    ![...listed, ...(resolved ?? []).map(({ clause }) => clause)].some((it) => it.name === name);
  return resolved && [...resolved, ...(await find(written.filter(isExtra)))];
}

function startLevelOf({ name, params, place }: PlacedClause): number | undefined {
  const text = params.get('startlevel');
  if (text === undefined || /^[1-9]\d{0,8}$/.test(text)) return text === undefined ? undefined : Number(text);
  return fail('run-start-level', `the start level "${text}" of ${name} is not a number above 0`, {
    ...place,
    help: 'write it like startlevel=10',
  });
}

function frameworkProperties(
  { settings, workFolder }: Application,
  runpath: readonly string[],
  topLevel: number,
): Map<string, string> {
  const storage = settings.get('-runstorage');
  const properties = new Map([
    [STORAGE, storage ? resolvePath(settings.base, storage) : join(workFolder, 'storage')],
    ['org.osgi.framework.storage.clean', settings.is('-runkeep') ? 'none' : 'onFirstInit'],
    ['org.osgi.framework.startlevel.beginning', String(topLevel)],
    ...runProperties(settings),
  ]);
  // -runproperties may name it too, and a framework may start a relative path elsewhere.
  properties.set(STORAGE, resolve(settings.base, properties.get(STORAGE)!));
  const extend = (key: string, instruction: string, header: string): void => {
    const lent = runpath.map((jar) => openArchive(jar).manifest?.main.get(header));
    const parts = [properties.get(key), formatClauses(settings.merged(instruction)), ...lent].filter(Boolean);
    if (parts.length > 0) properties.set(key, parts.join(','));
  };
  extend('org.osgi.framework.system.packages.extra', '-runsystempackages', 'Export-Package');
  extend('org.osgi.framework.system.capabilities.extra', '-runsystemcapabilities', 'Provide-Capability');
  return properties;
}

function refuseOtherLaunchers(settings: Settings): void {
  const isRemote = Boolean(settings.get('-runremote'));
  if (!isRemote && settings.get('-runframework')?.trim() !== 'none') return;
  const { file, line, key } = settings.definition(isRemote ? '-runremote' : '-runframework')!;
  fail('run-unsupported', `${key} is not supported: nx-bnd starts only the framework of -runfw, on this machine`, {
    file,
    line,
    help: `remove ${key}`,
  });
}

/** Downloads what is missing. Undefined if the application does not resolve. */
export async function planLaunch(application: Application, report: Report): Promise<LaunchPlan | undefined> {
  const { settings, stock, file } = application;
  refuseOtherLaunchers(settings);
  const [frameworkClause] = settings.clauses('-runfw');
  if (frameworkClause === undefined)
    fail('run-framework', '-runfw is not set, so there is no framework to start', {
      file,
      help: 'write `-runfw: org.apache.felix.framework`',
    });
  const framework = await stock.require(frameworkClause, '-runfw');
  const runBundles = await bundlesToRun(application, report);
  if (runBundles === undefined) return undefined;
  const filesOf = (bundles: readonly Stocked[]): Promise<string[]> =>
    Promise.all(bundles.map((bundle) => bundle.file()));
  const runpath = await filesOf(
    await Promise.all(settings.merged('-runpath').map((clause) => stock.require(clause, '-runpath'))),
  );
  const files = await filesOf(runBundles.map(({ bundle }) => bundle));
  // Bundles with no start level come after all that have one.
  const levels = runBundles.map(({ clause }) => startLevelOf(clause));
  const topLevel = Math.max(0, ...levels.map((level) => level ?? 0)) + 1;
  const properties = frameworkProperties(application, runpath, topLevel);
  const debugPort = settings.get('-runjdb')?.trim();
  return {
    classpath: [await framework.file(), ...runpath],
    bundles: files.map((path, index) => ({ file: path, startLevel: levels[index] ?? topLevel })),
    properties,
    storage: properties.get(STORAGE)!,
    vmArguments: [
      ...listOf(settings, '-runvm').flatMap(splitArguments),
      ...(debugPort ? [`-agentlib:jdwp=transport=dt_socket,server=y,suspend=y,address=${debugPort}`] : []),
    ],
    programArguments: listOf(settings, '-runprogramargs'),
    environment: pairsOf(settings, '-runenv'),
  };
}

/** `-Xmx1g -ea` and `--add-opens a/b=c` are two arguments each, but `-Dname=two words` is one. */
function splitArguments(item: string): string[] {
  return item
    .replace(/="([^"]*)"$/, '=$1')
    .split(/\s+(?=-)/)
    .flatMap((part) => /^(--[\w-]+)\s+(.*)$/s.exec(part)?.slice(1) ?? [part]);
}
