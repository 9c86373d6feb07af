import { copyFileSync, existsSync, mkdirSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { isFile, isFolder, isInside, listFiles, statOf, removeFile } from '@nx-bnd/files';
import { portablePath, resolvePath, type Settings } from '@nx-bnd/instructions';
import type { Jdk } from '@nx-bnd/jdk';
import type { Compilation, JavacReply } from '@nx-bnd/jvm';
import { upwardsFrom } from '@nx-bnd/kinds';
import { digestOfFile, removeEmptyFolders } from '@nx-bnd/outputs';
import type { Project, SourceSet } from '@nx-bnd/project';
import type { Batch } from '../batch';
import type { BuildContext } from '../context';
import { outputsBelow } from '../up-to-date/snapshots';
import { splitArguments } from './javac-options';

// An annotation processor is any code, so what it reads cannot be known. These are the places where it may look.

/** Where other tools write, in a project's folder. */
const OTHERS_OUTPUT = /^(build|target|generated|bin|bin_test|out)$/;

/** The files and folders that `javac.inputs` or an `-A` option names, and Lombok's settings above the project. */
export function namedProcessorInputs(project: Project, settings: Settings, root: string): string[] {
  const { folder, outputFolder } = project;
  const values = splitArguments(settings.get('javac.options')).flatMap((it) => /^-A[^=]+=(.+)/s.exec(it)?.[1] ?? []);
  const isInput = (path: string): boolean =>
    statOf(path) !== undefined && !isInside(path, folder) && !isInside(outputFolder, path);
  const above = [...upwardsFrom(dirname(folder))].filter((it) => isInside(root, it));
  return [
    ...settings.merged('javac.inputs').map(({ name }) => resolvePath(folder, name)),
    ...values.flatMap((value) => value.split(',').map((it) => resolvePath(folder, it))).filter(isInput),
    ...above.map((it) => join(it, 'lombok.config')).filter(isFile),
  ];
}

/** Those, the resources, and every other file of the project that is no source and no output. */
export function processorInputs(
  project: Project,
  set: SourceSet,
  settings: Settings,
  { workspace, index }: BuildContext,
): { path: string; file: string }[] {
  const { folder, main, test } = project;
  const skipped = new Set([...outputsBelow(folder, project), ...main.sources, ...test.sources, ...test.resources]);
  const own = listFiles(folder, (name, path, isDirectory) => {
    const file = join(folder, path);
    if (!isDirectory) return skipped.has(file) || name.endsWith('.ledger');
    return /^(\..*|node_modules)$/.test(name) || OTHERS_OUTPUT.test(path) || skipped.has(file) || !!index.at(file);
  });
  const named = [...set.resources, ...namedProcessorInputs(project, settings, workspace.root)];
  const files = [
    ...own.map((path) => join(folder, path)),
    ...named.flatMap((it) => (isFolder(it) ? listFiles(it).map((path) => join(it, path)) : [it])),
  ];
  return [...new Set(files)].map((file) => ({ path: portablePath(relative(folder, file)), file }));
}

/** In a JVM of its own, since relative paths start at the project. As under Maven, the resources lie by the classes. */
export async function compileWithProcessors(
  jdk: Jdk,
  compilation: Compilation,
  { project, set, staging }: { readonly project: Project; readonly set: SourceSet; readonly staging: string },
  batch: Batch,
): Promise<JavacReply> {
  const lent = new Map<string, string>();
  for (const folder of set.resources.filter(isFolder))
    for (const path of listFiles(folder)) {
      const copy = join(staging, path);
      if (existsSync(copy)) continue;
      mkdirSync(dirname(copy), { recursive: true });
      copyFileSync(join(folder, path), copy);
      lent.set(copy, digestOfFile(copy));
    }
  const { LocalCompiler } = await import('@nx-bnd/jvm');
  const compiler = new LocalCompiler(batch.scratch, project.folder);
  try {
    const locations = { ...compilation.locations, SOURCE_OUTPUT: [batch.scratch.folder()] };
    return await compiler.compile(jdk, { ...compilation, locations });
  } finally {
    await compiler.close();
    // One that a processor has added to stays, and takes the place of the resource in the bundle.
    for (const [copy, digest] of lent) {
      if (!isFile(copy) || digestOfFile(copy) !== digest) continue;
      removeFile(copy);
      removeEmptyFolders(dirname(copy), staging);
    }
  }
}
