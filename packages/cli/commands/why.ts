import { dirname, resolve, sep } from 'node:path';
import { explainImport, type Bundle, type Cause, type Explanation } from '@nx-bnd/bundler';
import { displayPath } from '@nx-bnd/diagnostics';
import { isFolder } from '@nx-bnd/files';
import { wrongUsage, type Command, type Invocation } from '../command';
import { calculateLoneFile } from '../lone-file';
import { openProjects, REPOSITORY_OPTIONS, runAndShow, workspaceOptions } from '../projects';

const WORDING: Readonly<Record<Cause['how'], (type: string | undefined) => string>> = {
  extends: (type) => `extends ${type}`,
  implements: (type) => `implements ${type}`,
  signature: (type) => `has ${type} in its signature`,
  throws: (type) => `throws ${type}`,
  annotation: (type) => `has ${type} in an annotation`,
  code: (type) => `uses ${type} in its body`,
  'Class.forName': (type) => `loads ${type} by name`,
  proxy: (type) => `makes a proxy for ${type}, whose methods may need it`,
  other: () => 'names it in a type annotation or a dynamic call',
};

function describe({ package: name, clause, reasons, causes }: Explanation): string[] {
  const lines = [clause ?? `${name} is not imported`, ...reasons.map((reason) => `  ${reason}`)];
  causes.forEach(({ class: owner, member = 'the class', how, type, file, line }, index) => {
    if (owner !== causes[index - 1]?.class) lines.push('', owner);
    lines.push(`  ${member}  ${WORDING[how](type)}${file ? `  ${file}${line ? `:${line}` : ''}` : ''}`);
  });
  return lines;
}

async function bundlesAt(
  path: string,
  invocation: Invocation,
): Promise<{ bundles: Bundle[]; sources: readonly string[] }> {
  const { report } = invocation;
  if (!isFolder(path)) {
    const bundle = await calculateLoneFile(path, workspaceOptions(invocation), report);
    return { bundles: bundle ? [bundle] : [], sources: [] };
  }
  const { workspace, projects } = await openProjects(path, invocation);
  if (projects.length > 1) wrongUsage(`there are ${projects.length} projects in ${path}`, "name one project's folder");
  const { BuildContext, calculateBundles, tasksFor } = await import('@nx-bnd/build');
  const needed = tasksFor(projects, 'bundle').filter(
    ({ project, step }) => project !== projects[0] || step !== 'bundle',
  );
  const results = await runAndShow(workspace, needed, { ...invocation, json: true });
  if (results.some(({ status }) => status === 'failed')) return { bundles: [], sources: [] };
  return {
    bundles: await calculateBundles(new BuildContext(workspace, report), projects[0], report),
    sources: projects[0].main.sources,
  };
}

const why: Command = {
  summary: 'Say which classes and members cause an import, and where its version range comes from',
  usage: 'PACKAGE [DIR | FILE.bnd]',
  positionals: [1, 2],
  options: REPOSITORY_OPTIONS,
  emptyFields: { bundles: [] },
  async run(invocation) {
    const { positionals, cwd } = invocation;
    const path = resolve(cwd, positionals[1] ?? '.');
    const { bundles, sources } = await bundlesAt(path, invocation);
    const explained = bundles.map(({ symbolicName, analysis }) => {
      const explanation = explainImport(positionals[0], analysis, sources, isFolder(path) ? path : dirname(path));
      const reasons = explanation.reasons.map((reason) => reason.replaceAll(cwd + sep, ''));
      const causes = explanation.causes.map((cause) => ({
        ...cause,
        file: cause.file && displayPath(cause.file, cwd),
      }));
      return { symbolicName, ...explanation, reasons, causes };
    });
    const blocks = explained.map((it) =>
      [...(explained.length > 1 ? [`[${it.symbolicName}]`] : []), ...describe(it)].join('\n'),
    );
    return { fields: { bundles: explained }, text: blocks.join('\n\n') };
  },
};

export default why;
