import { resolve } from 'node:path';
import { tasksFor } from '@nx-bnd/build';
import { error } from '@nx-bnd/diagnostics';
import type { Command } from '../command';
import { openProjects, REPOSITORY_OPTIONS, runAndShow } from '../projects';

const test: Command = {
  summary: 'Compile and run the JUnit tests of a project or a whole workspace',
  usage: '[DIR]',
  positionals: [0, 1],
  options: {
    tests: { description: 'Run only these, such as CartTest or *Test#total*', value: 'GLOB', multiple: true },
    ...REPOSITORY_OPTIONS,
  },
  emptyFields: { tests: [] },
  async run(invocation) {
    const { cwd, positionals, values, report } = invocation;
    const { workspace, projects } = await openProjects(resolve(cwd, positionals[0] ?? '.'), invocation);
    const globs = values('tests');
    const tasks = tasksFor(projects, 'test').map((task) => ({ ...task, tests: globs }));
    const results = await runAndShow(workspace, tasks, invocation);
    const tests = results.flatMap(({ task: { project }, tests: summary }) => {
      if (summary === undefined) return [];
      const { passed, failed, skipped } = summary;
      return [{ project: project.name, passed, failed, skipped, reports: project.testReports }];
    });
    const ranNone = tests.every(({ passed, failed, skipped }) => passed + failed + skipped === 0);
    if (globs.length > 0 && ranNone && results.every(({ status }) => status !== 'failed'))
      report(error('no-tests', `no test matches ${globs.join(' or ')}`, { help: 'write CLASS or CLASS#METHOD' }));
    return { fields: { tests }, text: tests.length === 0 ? 'No test was run' : undefined };
  },
};

export default test;
