import { join } from 'node:path';
import { isFile, isFolder, isInside, listFiles } from '@nx-bnd/files';
import { globSource, javaRegex, resolvePath } from '@nx-bnd/instructions';
import { VERSION_CONTROL, type RecordedOutput } from '@nx-bnd/outputs';
import { plannedGenerators, type Generator, type Project, type ProjectOutline } from '@nx-bnd/project';

/** Holds a hash of all that was generated. Its ending makes it an input of `compile` under Nx. */
export function generatedHashFile({ recordsFolder }: ProjectOutline): string {
  return join(recordsFolder, 'generated.api-hash');
}

export function generatedRecord({ recordsFolder }: ProjectOutline): string {
  return join(recordsFolder, 'generated.outputs');
}

/** The files to which the commands' streams are redirected. */
export function redirectedFiles({ calls }: Generator): string[] {
  return calls.flatMap(({ stdout, stderr }) => [stdout ?? [], stderr ?? []].flat());
}

/** What the project's generators write, each place once. */
export function generatedOutputs(project: ProjectOutline): RecordedOutput[] {
  const generators = plannedGenerators(project.settings) ?? [];
  const record = generatedRecord(project);
  const held = [project.file, project.recordsFolder, project.main.classes];
  const folders = generators
    .filter(({ key }) => key === '-generate')
    .map(({ output: path }): RecordedOutput => {
      const isKept = generators.some(({ output, clears }) => !clears && isInside(path, output));
      return { kind: 'folder', path, record, isShared: isKept || held.some((it) => isInside(path, it)) };
    });
  const files = generators
    .flatMap((it) => (it.key === '-prepare' ? [it.output] : redirectedFiles(it)))
    .map((path): RecordedOutput => ({ kind: 'file', path, record }));
  const all = [...new Map([...folders, ...files].map((output) => [output.path, output])).values()];
  return all.filter((output) => !all.some((it) => it !== output && isInside(it.path, output.path)));
}

/** Whether only generating writes there. Such a path is no input: the generate step's own inputs stand for it. */
export function isGenerated({ outputs }: Pick<Project, 'outputs'>, path: string): boolean {
  return outputs.generate.some((output) => !output.isShared && isInside(output.path, path));
}

/** bnd's file set: a file, a folder, or a pattern in which `*` stays within a name and `**` does not. */
export function filesInSet(pattern: string, { folder, outputFolder, main, test }: ProjectOutline): string[] {
  const parts = pattern.split('/');
  const firstWild = parts.findIndex((part) => /[*?[{(|]/.test(part));
  const start = resolvePath(folder, (firstWild < 0 ? parts : parts.slice(0, firstWild)).join('/') || '.');
  if (!isFolder(start)) return firstWild < 0 && isFile(start) ? [start] : [];
  const rest = (firstWild < 0 ? '' : parts.slice(firstWild).join('/')).replace(/(^|\/)$/, '$1**');
  const withinName = (glob: string): string => globSource(glob).replaceAll('.*', '[^/]*');
  // As in bnd, `**.java` is short for `**/*.java`.
  const source = rest
    .replace(/\*\*(?!\/)/g, '**/*')
    .split('**/')
    .map(withinName)
    .join('(?:.*/)?');
  const { matches } = javaRegex(source);
  const depth = rest.includes('**') ? Infinity : rest.split('/').length;
  const built = [outputFolder, main.classes, test.classes];
  const skip = (name: string, path: string, isDirectory: boolean): boolean =>
    isDirectory && (path.split('/').length >= depth || VERSION_CONTROL.test(name) || built.includes(join(start, path)));
  return listFiles(start, skip)
    .filter((path) => matches(path))
    .map((path) => join(start, path));
}

/** Its sources, and the files that its commands name, such as a script. bnd would miss a change of those. */
export function filesReadBy(generator: Generator, project: ProjectOutline): string[] {
  const { sources, command = '', calls } = generator;
  const words = [...command.split(/[\s;&|<>="']+/), ...calls.flatMap(({ args, stdin = [] }) => [args, stdin].flat())];
  const named = words
    .map((word) => resolvePath(project.folder, word.replace(/^-(?=\.)/, '')))
    // A program of this machine must not set it apart from others in a shared cache.
    .filter((path) => isInside(project.bndWorkspace ?? project.folder, path) && isFile(path));
  return [...sources.flatMap((pattern) => filesInSet(pattern, project)), ...named];
}
