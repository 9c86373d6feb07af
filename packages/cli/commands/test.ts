import { basename, resolve } from 'node:path';
import {
  BuildContext,
  describeCoverage,
  frameworkReportsOutput,
  mergeCoverage,
  mergedCoverageOutput,
  testRunFile,
  testTasks,
  type Task,
  type TestSummary,
} from '@nx-bnd/build';
import { collect, displayPath, error, printable } from '@nx-bnd/diagnostics';
import { isInside } from '@nx-bnd/files';
import type { Project, Workspace } from '@nx-bnd/project';
import { wrongUsage, type Command, type CommandResult, type Invocation } from '../command';
import { REPOSITORY_OPTIONS, runAndShow } from '../projects';
import { watchable } from '../watching';
import { openTestables } from '../test-files';
import { describeTests } from '../test-summary';

interface Tested {
  readonly project: string;
  readonly kind: 'plain' | 'osgi';
  readonly reports: string;
  readonly isUpToDate: boolean;
  readonly summary: TestSummary;
}

function requestOf({ flag, value, values }: Invocation): Omit<Task, 'project' | 'step'> {
  const debugPort = value('debug-port');
  return {
    tests: values('tests'),
    testing: {
      coverage: flag('coverage'),
      debug: flag('debug') || debugPort !== undefined,
      debugPort,
      forks: value('forks'),
      timeout: value('timeout'),
      rerun: flag('rerun'),
    },
    planRun: async (...request) => (await import('@nx-bnd/launcher')).planTestRun(...request),
  };
}

async function testFile(workspace: Workspace, file: string, invocation: Invocation): Promise<Tested[]> {
  const { report, json, cwd } = invocation;
  const context = new BuildContext(workspace, report);
  const { value, diagnostics } = await collect((found) => testRunFile(context, file, requestOf(invocation), found));
  diagnostics.forEach(report);
  if (value?.tests === undefined) return [];
  const { text, tests: summary, reports } = value;
  const project = displayPath(file, cwd);
  const lines = describeTests(project, { step: 'test-osgi', status: 'ok', text, output: summary.output });
  if (!json) process.stdout.write(`${printable(lines.join('\n'))}\n`);
  return [{ project, kind: 'osgi', reports, isUpToDate: false, summary }];
}

/** The report on all projects in the folder, unless that is a single project's. */
async function coverageOfAll(
  workspace: Workspace,
  { folder, projects, tested }: { folder: string; projects: readonly Project[]; tested: readonly Tested[] },
  { report, cwd }: Invocation,
): Promise<CommandResult> {
  if (projects.length === 1 && isInside(projects[0].folder, folder)) return {};
  const summaries = tested.map(({ summary }) => summary);
  const request = { title: basename(folder), folder, projects };
  const counts = await mergeCoverage(new BuildContext(workspace, report), request, summaries);
  if (counts.length === 0) return {};
  const sum = (kind: 'lines' | 'branches'): { covered: number; total: number } => ({
    covered: counts.reduce((all, it) => all + it[kind].covered, 0),
    total: counts.reduce((all, it) => all + it[kind].total, 0),
  });
  const total = { lines: sum('lines'), branches: sum('branches') };
  const rows = [...counts, { project: 'in all', ...total }];
  const width = Math.max(...rows.map(({ project }) => project.length));
  const { path } = mergedCoverageOutput(folder);
  return {
    fields: { coverage: { ...total, folder: path, projects: counts } },
    text: [
      `Coverage by all tests, in ${displayPath(path, cwd)}`,
      ...rows.map((it) => `  ${it.project.padEnd(width)}  ${describeCoverage(it)}`),
    ].join('\n'),
  };
}

const test: Command = {
  summary: 'Run the tests of a project or a whole workspace, both plain ones and those inside a framework',
  usage: '[DIR | FILE.bndrun]',
  positionals: [0, 1],
  options: {
    tests: { description: 'Run only these, such as CartTest or *Test#total*', value: 'GLOB', multiple: true },
    only: { description: 'Run one kind of test: plain or osgi', value: 'KIND' },
    rerun: { description: 'Run tests that have passed, although nothing has changed' },
    coverage: { description: 'Measure coverage with JaCoCo' },
    forks: { description: "Split each project's plain tests over this many JVMs", value: 'N' },
    timeout: { description: 'End a JVM of tests after this time, such as 90s or 10m', value: 'TIME' },
    debug: { description: 'Wait for a debugger on port 5005' },
    'debug-port': { description: 'Wait for a debugger on this port', value: 'PORT' },
    ...REPOSITORY_OPTIONS,
  },
  emptyFields: { tests: [] },
  async run(invocation) {
    const { cwd, positionals, value, report } = invocation;
    const only = value('only');
    if (only !== undefined && only !== 'plain' && only !== 'osgi') wrongUsage('--only takes plain or osgi');
    const folder = resolve(cwd, positionals[0] ?? '.');
    const { workspace, projects, files: found } = await openTestables(folder, invocation);
    const files = only === 'plain' ? [] : found;
    const request = requestOf(invocation);
    const built = files.length > 0 ? workspace.projects : [];
    const results = await runAndShow(workspace, testTasks(projects, request, { only, built }), invocation);
    const tested = results.flatMap(({ task: { project, step }, status, tests: summary }): Tested[] => {
      const [kind, reports] =
        step === 'test'
          ? (['plain', project.testReports] as const)
          : (['osgi', frameworkReportsOutput(project).path] as const);
      return summary ? [{ project: project.name, kind, reports, isUpToDate: status === 'upToDate', summary }] : [];
    });
    const isBuilt = results.every(
      ({ task, status }) => task.step !== 'bundle' || status === 'ok' || status === 'upToDate',
    );
    for (const file of isBuilt ? files : []) tested.push(...(await testFile(workspace, file, invocation)));
    const tests = tested.map(({ summary: { output: _, ...counts }, ...rest }) => ({ ...rest, ...counts }));
    const ranNone = tests.every(({ passed, failed, skipped }) => passed + failed + skipped === 0);
    const globs = request.tests ?? [];
    if (globs.length > 0 && ranNone && results.every(({ status }) => status !== 'failed'))
      report(error('no-tests', `no test matches ${globs.join(' or ')}`, { help: 'write CLASS or CLASS#METHOD' }));
    const { fields, text } = await coverageOfAll(workspace, { folder, projects, tested }, invocation);
    return { fields: { tests, ...fields }, text: tests.length === 0 ? 'No test was run' : text };
  },
};

export default watchable(test);
