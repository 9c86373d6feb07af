import { relative } from 'node:path';
import { displayPath, fail, warning } from '@nx-bnd/diagnostics';
import { compareText, counted, isFile, isInside, removeFile, resolveLinks, writeAtomically } from '@nx-bnd/files';
import { evaluate, portablePath, type Input, type Settings } from '@nx-bnd/instructions';
import { digestOfFile, lendOutputs, listed, recordedFiles, usersFilesIn, type Output } from '@nx-bnd/outputs';
import { plannedGenerators, readGenerators, type Generator, type Project } from '@nx-bnd/project';
import { hashOf } from '../api-hash';
import type { Batch } from '../batch';
import {
  filesInSet,
  filesReadBy,
  generatedHashFile,
  generatedOutputs,
  generatedRecord,
  redirectedFiles,
} from '../generate/files';
import { runGenerator } from '../generate/run-generator';
import { findTool, toolEntries } from '../generate/tools';
import { answeredScope } from '../lookups';
import type { Task } from '../task';
import type { Reads, StepDefinition, StepResult, StepRun } from './step';

export const generate: StepDefinition = {
  description: 'Run the commands of -generate and -prepare',
  upToDateText: 'The generated files are up to date',
  after: [],
  covers: [],
  sees: 'content',
  limit: (cores) => cores,
  isOptional: true,
  appliesTo: ({ settings }) => plannedGenerators(settings) !== undefined,
  reads: declareReads,
  answers,
  writes: (project) =>
    plannedGenerators(project.settings) === undefined
      ? []
      : [
          ...generatedOutputs(project),
          ...[generatedRecord(project), generatedHashFile(project)].map((path): Output => ({ kind: 'file', path })),
        ],
  run: runGenerate,
};

/** It returns nothing, so that a program's output in a command counts as an input. */
function readClauses(settings: Settings): void {
  readGenerators(settings);
}

function declareReads(project: Project, reads: Reads): void {
  const generators = plannedGenerators(project.settings);
  if (generators === undefined) return;
  const { instructions } = project.settings;
  reads.settings(instructions, readClauses);
  reads.projects('-dependson');
  // Files, and not their folders: generators keep temporary files there. Each run lists them again.
  const outputs = generatedOutputs(project);
  const own = new Set(outputs.filter(({ isShared }) => isShared).flatMap(recordedFiles));
  for (const path of generators.flatMap((it) => filesReadBy(it, project)))
    if (own.size === 0 || !own.has(resolveLinks(path))) reads.inputs({ kind: 'file', path });
  const written = project.settings.keys().flatMap((key) => project.settings.definition(key)?.raw ?? []);
  const seesClasspath = written.some((raw) => /\$.p(_|roject\.)buildpath/.test(raw));
  if (seesClasspath || generators.some(({ calls }) => calls.length > 0)) reads.classpath('main');
  reads.entries(generators.flatMap(toolEntries));
  if (generators.some(({ calls }) => calls.length > 0)) reads.repositories();
}

async function generatorsOf({ project }: Task, batch: Batch, run?: StepRun): Promise<Generator[]> {
  const { instructions } = project.settings;
  const scope = await answeredScope(batch.context, instructions, project, readClauses);
  return readGenerators(evaluate(instructions, { scope, track: run?.track }, run?.report ?? (() => undefined)));
}

async function answers(task: Task, batch: Batch): Promise<(Input | string)[] | undefined> {
  const { project } = task;
  if (!generate.appliesTo(project)) return undefined;
  const answered: (Input | string)[] = [];
  const heard = (answer: string): void => void answered.push(answer);
  await answeredScope(batch.context, project.settings.instructions, project, readClauses, { heard });
  for (const generator of await generatorsOf(task, batch))
    for (const call of generator.calls)
      for (const path of (await findTool(call, generator, project, batch)).classpath)
        answered.push({ kind: 'file', path });
  return answered;
}

function requireSources({ key, sources, place }: Generator, project: Project): void {
  if (key !== '-generate' || sources.some((pattern) => filesInSet(pattern, project).length > 0)) return;
  fail('generate-no-sources', `no file matches ${sources.join(', ')}, the sources of -generate`, {
    ...place,
    help: "correct the pattern; it starts at the project's folder",
  });
}

async function runGenerate(run: StepRun): Promise<StepResult> {
  const { task, batch, report } = run;
  const { project } = task;
  const { root } = batch.context.workspace;
  const generators = await generatorsOf(task, batch, run);
  const outputs = generatedOutputs(project);
  for (const generator of generators)
    if (
      ![generator.output, ...redirectedFiles(generator)].every((it) => outputs.some(({ path }) => isInside(path, it)))
    )
      fail('generate-syntax', `the output of ${generator.key} is known only once something has run`, {
        ...generator.place,
        help: 'write it without ${system} and ${repo}',
      });
  if (generators.length === 0) return { text: 'There is nothing to generate' };

  let ok = true;
  removeFile(generatedHashFile(project));
  await lendOutputs(outputs, async () => {
    for (const generator of generators) {
      requireSources(generator, project);
      if (!(ok = await runGenerator(generator, run))) break;
    }
  });
  if (!ok) return { text: '' };

  const logs = generators.flatMap(redirectedFiles).map(resolveLinks);
  const made = recordedFiles(outputs[0]);
  const kept = outputs.flatMap((output) => (output.isShared ? [] : usersFilesIn(output)));
  for (const { key, output, place, clears } of generators) {
    const holds = (file: string): boolean => isInside(resolveLinks(output), file);
    const others = kept.filter(holds);
    if (clears && others.length === 0 && !made.some(holds))
      fail('generate-failed', `${key} ran its commands, but they wrote nothing to ${displayPath(output, root)}`, {
        ...place,
        help: 'make the output and the commands agree; no shell reads system=, so > and && need a script',
      });
    if (others.length > 0)
      report(
        warning('generated-kept', `${displayPath(output, root)} holds files that ${key} did not write`, {
          ...place,
          details: listed(others.map((file) => displayPath(file, root))),
          help: 'bnd would delete them, but here they stay, and Nx does not cache this step: delete or move them',
        }),
      );
  }
  const real = resolveLinks(project.folder);
  const isLog = (file: string): boolean =>
    logs.includes(file) && !generators.some(({ output }) => isInside(resolveLinks(output), file));
  const content = [...made, ...kept].filter((file) => !isLog(file) && isFile(file)).sort(compareText);
  const hash = hashOf(content.flatMap((file) => [portablePath(relative(real, file)), digestOfFile(file)]));
  writeAtomically(generatedHashFile(project), `${hash}\n`);
  return { text: `Generated ${counted(made.filter((file) => !isLog(file)).length, 'file')}` };
}
