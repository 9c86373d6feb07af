import { displayPath } from '@nx-bnd/diagnostics';
import { counted } from '@nx-bnd/files';
import type { CommandResult, Invocation } from './command';
import { openProjects } from './projects';

/** Which Maven modules nx-bnd builds itself, and what sends each other one to Maven. */
export async function explainModules(invocation: Invocation): Promise<CommandResult> {
  const { cwd, report } = invocation;
  const { projects } = await openProjects(cwd, invocation);
  for (const { diagnostics } of projects) diagnostics.filter(({ severity }) => severity === 'error').forEach(report);
  const modules = projects.flatMap(({ name, folder, module }) => {
    const reasons = (module?.handOver?.reasons ?? []).map(({ what, place }) => ({ what, ...place }));
    const builtBy = module?.handOver ? 'maven' : 'nx-bnd';
    return module ? [{ name, folder, builtBy, reasons, leftOut: module.leftOut }] : [];
  });
  const ours = modules.filter(({ builtBy }) => builtBy === 'nx-bnd');
  const theirs = modules.filter(({ builtBy }) => builtBy === 'maven');
  const leftOut = [...new Set(modules.flatMap((it) => it.leftOut))].sort();
  const section = (title: string, lines: readonly string[]): string[] =>
    lines.length > 0 ? [title, ...lines.map((line) => `  ${line}`)] : [];
  const lines = [
    ...section(
      `nx-bnd builds ${counted(ours.length, 'module')}`,
      ours.map(({ name }) => name),
    ),
    ...section(
      `Maven builds ${counted(theirs.length, 'module')}`,
      theirs.flatMap(({ name, reasons }) =>
        reasons.map(
          ({ what, file, line }) => `${name}: ${what}${file ? `, at ${displayPath(file, cwd)}:${line}` : ''}`,
        ),
      ),
    ),
    ...section('These goals do not shape the JARs, and are not run', leftOut),
  ];
  return { fields: { modules }, text: lines.join('\n') || 'There is no Maven module here. Name a key to explain.' };
}
