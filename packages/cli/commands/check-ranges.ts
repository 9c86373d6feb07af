import { resolve } from 'node:path';
import { checkRanges, renderRanges, type RangesResult } from '@nx-bnd/baseline';
import { BuildContext, runTasks, tasksFor } from '@nx-bnd/build';
import { displayPath, fail, hasErrors } from '@nx-bnd/diagnostics';
import type { Command } from '../command';
import { openProjects, REPOSITORY_OPTIONS } from '../projects';

function portable({ bundle, ranges }: RangesResult, root: string): RangesResult {
  const withPaths = ranges.map((range) => ({
    ...range,
    missing: range.missing.map((it) => ({ ...it, file: it.file && displayPath(it.file, root) })),
  }));
  return { bundle, ranges: withPaths };
}

const command: Command = {
  summary: 'Link bundles against the lowest versions that their imports accept',
  usage: '[DIR]',
  positionals: [0, 1],
  options: {
    fix: { description: 'Raise each lower bound that is too low, where it is written' },
    ...REPOSITORY_OPTIONS,
  },
  emptyFields: { bundles: [] },
  async run(invocation) {
    const { positionals, cwd, json, flag, report } = invocation;
    const folder = resolve(cwd, positionals[0] ?? '.');
    const { workspace, projects: found } = await openProjects(folder, invocation);
    const projects = found.filter((it) => it.bundles.length > 0 || hasErrors(it.diagnostics));
    if (projects.length === 0)
      fail('project-missing', `no project in ${folder} makes a bundle`, { help: 'name the folder of its bnd.bnd' });
    const build = new BuildContext(workspace, report);
    let isBuilt = true;
    for await (const { status, diagnostics } of runTasks(build, tasksFor(projects, 'bundle'))) {
      diagnostics.forEach(report);
      isBuilt &&= status !== 'failed';
    }
    const fixCommand = ['nx-bnd check-ranges', ...positionals, '--fix'].join(' ');
    const results: RangesResult[] = [];
    for (const project of isBuilt ? projects : [])
      results.push(...(await checkRanges({ build, project, root: cwd, fixCommand, fix: flag('fix') }, report)));
    return json
      ? { fields: { bundles: results.map((it) => portable(it, cwd)) } }
      : { text: renderRanges(results, flag('fix')) };
  },
};

export default command;
