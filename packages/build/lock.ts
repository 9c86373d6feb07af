import { collect, hasErrors, type Report } from '@nx-bnd/diagnostics';
import { evaluate } from '@nx-bnd/instructions';
import { readForBundle, withoutPrograms, type Project } from '@nx-bnd/project';
import { Parts } from './assembly/parts';
import { Batch } from './batch';
import { fetchBndlib } from './bndlib/ask-bnd';
import { bndReasons } from './bndlib/reasons';
import type { BuildContext } from './context';
import { fetchTools } from './generate/tools';
import { answeredScope } from './lookups';
import { hasTests } from './steps/test';
import { missingPlatform } from './test/platform';

async function fetchFor(project: Project, context: BuildContext, report: Report): Promise<void> {
  const errors: Report = (diagnostic) => (diagnostic.severity === 'error' ? report(diagnostic) : undefined);
  if (hasErrors(project.diagnostics)) return project.diagnostics.forEach(errors);
  // Discovery has repositories of its own, which pin nothing.
  const hasLibrary = project.settings.keys().some((key) => /^-library\b/.test(key));
  if (hasLibrary && project.file.endsWith('.bnd')) await context.load(project.file, () => undefined);
  await context.classpath(project, 'main', errors);
  const testPath = await context.classpath(project, 'test', errors);
  if (hasTests(project)) await missingPlatform(context, project, testPath);
  const [reason] = bndReasons(project);
  if (reason) await fetchBndlib(context, project, reason.place);
  await fetchTools(project, context);
  if (project.assembly) await new Parts(new Batch(context), errors).fetchFor(project);
  for (const { instructions, symbolicName } of project.manifest ? [] : project.bundles) {
    const scope = await answeredScope(context, instructions, project, (it) => readForBundle(it, symbolicName), {
      failures: errors,
    });
    const settings = evaluate(instructions, { scope: withoutPrograms(scope) }, () => undefined);
    const sources = ['-classpath', '-includeresource', 'Include-Resource'].flatMap((key) => settings.merged(key));
    const urls = sources.flatMap(({ name }) => /https?:\/\/[^\s}!]+/i.exec(name) ?? []);
    for (const url of urls) await (await context.repositories(project)).download(url);
  }
}

/** Fetches all that the projects need to be compiled, bundled and tested, and builds nothing. */
export async function fetchAll(context: BuildContext, report: Report): Promise<void> {
  const outcomes = await Promise.all(
    context.workspace.projects.map((project) => collect((found) => fetchFor(project, context, found))),
  );
  for (const { diagnostics } of outcomes) diagnostics.forEach(report);
  // Any question makes a Maven repository read its index, which pins what that lists: a `.bndrun` may use any of it.
  const { all } = await context.repositories();
  await Promise.all(all.filter(({ kind }) => kind === 'maven').map((repository) => repository.find('none')));
}
