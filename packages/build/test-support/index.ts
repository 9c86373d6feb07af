import { relative } from 'node:path';
import type { Diagnostic } from '@nx-bnd/diagnostics';
import type { LocalCompiler } from '@nx-bnd/jvm';
import type { ProjectRequest, Step, WorkspaceOptions } from '@nx-bnd/project';
import { isolatedEnv, tempFolder, type Files } from '../../../test-support';
import { BuildContext, openWorkspace, runTasks, tasksFor, type TaskResult } from '../index';

/** Keeps the engine, which runs in the test's process, from the user's settings and caches. */
export function isolateProcess() {
  const env = isolatedEnv({ NX_BND_TEST_SCRATCH: process.env.NX_BND_TEST_SCRATCH });
  for (const name of Object.keys(process.env)) if (!(name in env)) delete process.env[name];
  Object.assign(process.env, env);
}

/** The source of a class, such as `java('shop/src', 'shop.Cart', 'int size;')`. */
export function java(folder: string, name: string, body = '', declaration = 'public class'): Files {
  const dot = name.lastIndexOf('.');
  const text = `package ${name.slice(0, dot)};\n${declaration} ${name.slice(dot + 1)} ${body.startsWith('extends') ? body : `{ ${body} }`}\n`;
  return { [`${folder}/${name.replaceAll('.', '/')}.java`]: text };
}

export async function discover(files: Files, options: WorkspaceOptions = {}) {
  const root = tempFolder(files);
  const workspace = await openWorkspace(root, options, undefined, { findUnpinned: true });
  const project = (folder: string) => workspace.projects.find((it) => relative(root, it.folder) === folder)!;
  const edges = (folder: string) => project(folder).dependencies.map((it) => `${it.step} ${it.project.name}`);
  const inputs = (folder: string, step: Step) =>
    project(folder).inputs[step].map((it) =>
      'path' in it
        ? relative(root, it.path) + (it.kind === 'folder' ? '/' : '')
        : 'name' in it
          ? `$${it.name}`
          : `? ${it.what}`,
    );
  return { root, workspace, project, edges, inputs };
}

/** Runs `step` of all projects, with what that needs, in one batch. */
export async function build(
  root: string,
  {
    step = 'bundle',
    options,
    requests,
    compiler,
  }: { step?: Step; options?: WorkspaceOptions; requests?: ProjectRequest[]; compiler?: LocalCompiler } = {},
) {
  const workspace = await openWorkspace(root, options, requests, { download: true });
  const diagnostics: Diagnostic[] = [];
  const results: TaskResult[] = [];
  const context = new BuildContext(workspace, (it) => diagnostics.push(it));
  for await (const result of runTasks(context, tasksFor(workspace.projects, step), compiler)) results.push(result);
  diagnostics.push(...results.flatMap((it) => it.diagnostics));
  const of = (name: string, which: Step = step) =>
    results.find(({ task }) => task.project.name === name && task.step === which)!;
  const named = (status: TaskResult['status'], which: Step) =>
    results
      .filter((it) => it.status === status && it.task.step === which)
      .map(({ task }) => task.project.name)
      .sort();
  return { workspace, context, results, diagnostics, of, named };
}

/** Such as `error javac a/src/A.java:3`. */
export function brief(root: string, diagnostics: readonly Diagnostic[]) {
  return diagnostics.map(({ severity, code, file, line }) =>
    `${severity} ${code} ${file ? relative(root, file) : ''}${line ? `:${line}` : ''}`.trim(),
  );
}
