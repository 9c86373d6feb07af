import type { Archive } from '@nx-bnd/archive';
import { collect, fail } from '@nx-bnd/diagnostics';
import { statOf } from '@nx-bnd/files';
import type { FrameworkTestRequest } from '@nx-bnd/jvm';
import { parseRange } from '@nx-bnd/osgi';
import type { ClasspathEntry, Project } from '@nx-bnd/project';
import type { Repositories } from '@nx-bnd/repository';
import type { BuildContext } from '../context';

/** For tests that bring only JUnit 4. It is the last line that runs on Java 8. */
const DEFAULT_PLATFORM = '1.13.4';

const JUPITER_API = 'org/junit/jupiter/api/Test';
const JUNIT_4 = 'org/junit/runner/Runner';
const COMMONS = 'org/junit/platform/commons/JUnitException';
const ENGINE_API = 'org/junit/platform/engine/TestEngine';

interface Part {
  readonly group: string;
  /** Also its symbolic name, where it is a bundle. */
  readonly artifact: string;
  /** A class by which to know that it is there already. */
  readonly marker: string;
  /** It is needed only if this class is there. */
  readonly neededBy?: string;
  version(platform: string): string;
}

const same = (platform: string): string => platform;
/** Until JUnit 6, engines are 5.x where the Platform is 1.x. */
const engine = (platform: string): string => platform.replace(/^1\./, '5.');

const PARTS: readonly Part[] = [
  {
    group: 'org.junit.platform',
    artifact: 'junit-platform-launcher',
    marker: 'org/junit/platform/launcher/Launcher',
    version: same,
  },
  { group: 'org.junit.platform', artifact: 'junit-platform-engine', marker: ENGINE_API, version: same },
  { group: 'org.junit.platform', artifact: 'junit-platform-commons', marker: COMMONS, version: same },
  {
    group: 'org.opentest4j',
    artifact: 'opentest4j',
    marker: 'org/opentest4j/TestAbortedException',
    version: () => '1.3.0',
  },
  {
    group: 'org.junit.jupiter',
    artifact: 'junit-jupiter-engine',
    marker: 'org/junit/jupiter/engine/JupiterTestEngine',
    neededBy: JUPITER_API,
    version: engine,
  },
  {
    group: 'org.junit.vintage',
    artifact: 'junit-vintage-engine',
    marker: 'org/junit/vintage/engine/VintageTestEngine',
    neededBy: JUNIT_4,
    version: engine,
  },
  {
    group: 'org.hamcrest',
    artifact: 'hamcrest-core',
    marker: 'org/hamcrest/SelfDescribing',
    neededBy: JUNIT_4,
    version: () => '1.3',
  },
];

function versionOf(archive: Archive | undefined): string | undefined {
  const headers = archive?.manifest?.main;
  const version = headers?.get('Implementation-Version') ?? headers?.get('Bundle-Version');
  return version?.match(/^\d+\.\d+\.\d+(-\w+)?/)?.[0].replace(/^5\./, '1.');
}

/** A workspace whose repositories are OSGi indexes has JUnit only there, under its symbolic names. */
async function fromIndex(repositories: Repositories, part: Part, version: string): Promise<string | undefined> {
  if (repositories.all.length === 0) return undefined;
  const range = parseRange(`[${version},${version}.zzzz]`);
  const name = part.artifact === 'opentest4j' ? part.group : part.artifact;
  const artifact = range && (await repositories.select({ name, range, strategy: 'highest' }));
  return artifact?.file();
}

const holderOf = (archives: readonly Archive[], name: string): Archive | undefined =>
  archives.find(({ entries }) => entries.has(`${name}.class`));

/** Those of `parts` that the archives lack, in the version that goes with what they have. */
async function fetchMissing(
  parts: readonly Part[],
  archives: readonly Archive[],
  repositories: Repositories,
  { file, help }: { file: string; help: string },
): Promise<string[]> {
  const holder = (name: string): Archive | undefined => holderOf(archives, name);
  const platform = versionOf(holder(COMMONS)) ?? versionOf(holder(JUPITER_API)) ?? DEFAULT_PLATFORM;
  const missing = parts.filter(({ marker, neededBy }) => !holder(marker) && (!neededBy || holder(neededBy)));
  const indexed = await Promise.all(missing.map((part) => fromIndex(repositories, part, part.version(platform))));
  const coordinates = missing
    .filter((_, position) => indexed[position] === undefined)
    .map(({ group, artifact, version }) => `${group}:${artifact}:${version(platform)}`);
  const { value: fetched, diagnostics } = await collect(() =>
    repositories.fetch(coordinates.map((coordinate) => ({ coordinate }))),
  );
  if (fetched === undefined)
    fail('junit-missing', `running the tests needs ${coordinates.join(', ')}`, {
      file,
      details: diagnostics.flatMap((it) => (it.help ? [it.message, it.help] : [it.message])),
      help,
    });
  return [...indexed.filter((path) => path !== undefined), ...fetched.map((it) => it.file)];
}

/** The JARs of the JUnit Platform that the test class path lacks. Undefined if it has no JUnit at all. */
export async function missingPlatform(
  context: BuildContext,
  project: Project,
  classpath: readonly ClasspathEntry[],
): Promise<string[] | undefined> {
  const opened = (entries: readonly ClasspathEntry[]): Archive[] =>
    entries.map(({ path }) => context.archives.open(path));
  const hasJUnit = (some: Archive[]): boolean =>
    [JUPITER_API, JUNIT_4, ENGINE_API].some((name) => holderOf(some, name));
  const archives = opened(classpath.filter(({ project: maker }) => !maker));
  // A workspace may wrap JUnit in a bundle of its own.
  if (!hasJUnit(archives))
    archives.push(...opened(classpath.filter((it) => it.project && it.project !== project && statOf(it.path))));
  if (!hasJUnit(archives)) return undefined;
  const help = 'add a repository that has them, or put them on -testpath';
  return fetchMissing(PARTS, archives, await context.repositories(project), { file: project.file, help });
}

const JUNIT_CLASS = /^(org\/(junit|opentest4j|hamcrest|apiguardian)|junit)\//;

/** How to run the tests of a framework that holds these JARs. JUnit 3 and 4 need no Platform there. */
export async function junitAmong(
  jars: ReadonlyMap<string, Archive>,
  repositories: Repositories,
  file: string,
): Promise<FrameworkTestRequest['junit']> {
  const present = [...jars].filter(([, { entries }]) => [...entries.keys()].some((it) => JUNIT_CLASS.test(it)));
  const archives = present.map(([, archive]) => archive);
  const has = (...names: string[]): boolean => names.some((name) => holderOf(archives, name));
  const runners = [
    ...(has('junit/framework/TestCase') ? (['JUnit3Runner'] as const) : []),
    ...(has(JUNIT_4) ? (['JUnit4Runner'] as const) : []),
    ...(has(JUPITER_API, ENGINE_API) ? (['PlatformRunner'] as const) : []),
  ];
  const parts = runners.includes('PlatformRunner') ? PARTS.filter(({ neededBy }) => neededBy !== JUNIT_4) : [];
  const help = 'add a repository that has them, or put them among the bundles of the run';
  const added = await fetchMissing(parts, archives, repositories, { file, help });
  return { runners, present: present.map(([path]) => path), added };
}
