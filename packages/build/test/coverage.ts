import { dirname, join } from 'node:path';
import { collect, fail } from '@nx-bnd/diagnostics';
import { isFile, isFolder } from '@nx-bnd/files';
import type { Settings } from '@nx-bnd/instructions';
import { requireJdk } from '@nx-bnd/jdk';
import { writeCoverage, type Coverage, type CoveredProject } from '@nx-bnd/jvm';
import { splitList } from '@nx-bnd/osgi';
import { removeEmptyFolders, removeOutput, replaceFolder, type RecordedOutput } from '@nx-bnd/outputs';
import { classFolders, type Project } from '@nx-bnd/project';
import type { Repositories } from '@nx-bnd/repository';
import { Batch } from '../batch';
import type { BuildContext } from '../context';
import type { TaskResult } from '../task';
import { testsAmong } from './found-tests';

const DEFAULT_VERSION = '0.8.14';

export interface Jacoco {
  readonly agent: string;
  readonly classpath: readonly string[];
}

export async function fetchJacoco(repositories: Repositories, settings: Settings): Promise<Jacoco> {
  const version = settings.get('jacoco.version')?.trim() || DEFAULT_VERSION;
  const { value, diagnostics } = await collect(() =>
    Promise.all([
      repositories.fetch([{ coordinate: `org.jacoco:org.jacoco.agent:jar:runtime:${version}` }]),
      repositories.classpath([{ coordinate: `org.jacoco:org.jacoco.report:${version}` }]),
    ]),
  );
  if (value === undefined)
    fail('coverage', `measuring coverage needs JaCoCo ${version}`, {
      file: settings.definition('jacoco.version')?.file,
      line: settings.definition('jacoco.version')?.line,
      details: diagnostics.map(({ message }) => message),
      help: 'add a Maven repository that has it; for --frozen, set jacoco.version and run `nx-bnd lock`',
    });
  return { agent: value[0][0].file, classpath: value[1].map(({ file }) => file) };
}

/** What a built bundle lists in `Test-Cases`, or its project's patterns find, each as `CLASS` or `CLASS#METHOD`. */
export function testCasesIn(jar: string, context: BuildContext): string[] {
  const { manifest, entries } = context.archives.open(jar);
  const listed = manifest?.main.get('Test-Cases');
  const patterns = listed ? undefined : context.index.at(jar)?.project.testClasses;
  return patterns ? testsAmong(entries, patterns) : parseTestCases(listed);
}

export function parseTestCases(text: string | undefined): string[] {
  return splitList(text).map((it) => it.split(';')[0].trim().replace(':', '#'));
}

function covered(project: Project, context: BuildContext): CoveredProject {
  const jars = project.bundles.map(({ path }) => path).filter(isFile);
  return {
    name: project.name,
    classes: classFolders(project, context.workspace.root).filter(isFolder),
    sources: project.main.sources.filter(isFolder),
    tests: jars.flatMap((jar) => testCasesIn(jar, context)).map((it) => it.split('#')[0]),
  };
}

/** Writes the reports into `folder`. Returns the counts of the projects that have any code. */
export async function reportCoverage(
  jacoco: Jacoco,
  { projects, ...request }: { title: string; data: string[]; projects: readonly Project[]; folder: string },
  batch: Batch,
): Promise<Coverage[]> {
  const counts = await writeCoverage(
    {
      ...request,
      jdk: requireJdk('report coverage'),
      classpath: jacoco.classpath,
      data: request.data.filter(isFile),
      projects: projects.map((project) => covered(project, batch.context)),
    },
    batch,
  );
  return counts.filter(({ lines }) => lines.total > 0);
}

export function describeCoverage({ lines, branches }: Pick<Coverage, 'lines' | 'branches'>): string {
  // Rounding down keeps 100% for what is whole.
  const part = ({ covered, total }: Coverage['lines'], what: string): string[] =>
    total === 0 ? [] : [`${Math.floor((1000 * covered) / total) / 10}% of ${what} (${covered} of ${total})`];
  return [...part(lines, 'lines'), ...part(branches, 'branches')].join(', ');
}

/** Where the report on all the projects in `folder` goes. */
export function mergedCoverageOutput(folder: string): RecordedOutput {
  return { kind: 'folder', path: join(folder, 'coverage', 'java'), record: join(folder, 'coverage', 'java.outputs') };
}

export function cleanCoverage(folder: string): string[] {
  const output = mergedCoverageOutput(folder);
  const removed = removeOutput(output);
  if (removed.length > 0) removeEmptyFolders(dirname(output.path), folder);
  return removed;
}

/** One report on `projects`, from what all these runs measured, of whichever kind and project. */
export async function mergeCoverage(
  context: BuildContext,
  { title, folder, projects }: { title: string; folder: string; projects: readonly Project[] },
  summaries: readonly NonNullable<TaskResult['tests']>[],
): Promise<Coverage[]> {
  const data = summaries.flatMap(({ coverage }) => (coverage ? [join(coverage.folder, 'jacoco.exec')] : []));
  if (data.length === 0 || projects.length === 0) return [];
  const versioned = projects.find(({ settings }) => settings.definition('jacoco.version')) ?? projects[0];
  const jacoco = await fetchJacoco(await context.repositories(versioned), versioned.settings);
  const batch = new Batch(context);
  let counts: Coverage[] = [];
  try {
    await replaceFolder(mergedCoverageOutput(folder), async (staging) => {
      counts = await reportCoverage(jacoco, { title, data, projects, folder: staging }, batch);
      return true;
    });
  } finally {
    await batch.close();
  }
  return counts;
}
