import type { ChildProcess } from 'node:child_process';
import { appendFileSync, createReadStream, mkdirSync, writeFileSync } from 'node:fs';
import { delimiter } from 'node:path';
import { error, fail, hasErrors, warning, type Report } from '@nx-bnd/diagnostics';
import { cmdCall, isFile, programCall, splitLines } from '@nx-bnd/files';
import { commandWords, resolvePath, type Settings } from '@nx-bnd/instructions';
import { requireJdkFor } from '@nx-bnd/jdk';
import { readKeys, type Generator, type JavaCall, type Project } from '@nx-bnd/project';
import { askBnd } from '../bndlib/ask-bnd';
import { answeredScope } from '../lookups';
import { javaReleaseOf } from '../project-jdk';
import type { StepRun } from '../steps/step';
import { redirectedFiles } from './files';
import { findTool, type Tool } from './tools';

const KEPT_OUTPUT = 1 << 16;
const SHOWN_LINES = 20;

/** How a command failed. */
interface Failure {
  readonly cause: string;
  readonly output: string;
}

/** Waits for the program's end. What it prints is shown only if it fails. */
function finished(
  child: ChildProcess,
  { stdin, stdout, stderr }: Partial<JavaCall> = {},
): Promise<Failure | undefined> {
  let output = '';
  for (const [stream, file] of [[child.stdout!, stdout] as const, [child.stderr!, stderr] as const]) {
    stream.on('data', (bytes: Buffer) => {
      output = (output + bytes.toString()).slice(-KEPT_OUTPUT);
      if (file !== undefined) appendFileSync(file, bytes);
    });
    // A program that it started may hold the stream open for ever.
    child.on('exit', () => setTimeout(() => stream.destroy(), 1000).unref());
  }
  child.stdin!.on('error', () => undefined);
  if (stdin === undefined) child.stdin!.end();
  else createReadStream(stdin).pipe(child.stdin!);
  return new Promise((resolve) => {
    child.on('error', ({ code }: NodeJS.ErrnoException) => resolve({ cause: `could not run (${code})`, output }));
    child.on('close', (status, signal) =>
      resolve(status === 0 ? undefined : { cause: `ended with ${signal ?? `status ${status}`}`, output }),
    );
  });
}

function startCommand(line: string, { key, params }: Generator, cwd: string): ChildProcess {
  // Only `-prepare` has a shell, and gives its attributes as variables.
  const [first, ...rest] = key === '-prepare' ? ['sh', '-c', line] : commandWords(line);
  const variables = key === '-prepare' ? [...params].filter(([name]) => !name.endsWith(':')) : [];
  const { program, args, options } = process.platform === 'win32' ? cmdCall(line) : programCall(first, rest);
  return process
    .getBuiltinModule('node:child_process')
    .spawn(program, args, { ...options, cwd, env: { ...process.env, ...Object.fromEntries(variables) } });
}

async function runMainClass(
  call: JavaCall,
  tool: Tool,
  { params }: Generator,
  project: Project,
): Promise<Failure | undefined> {
  const cwd = resolvePath(project.folder, params.get('workingdir') ?? '.');
  mkdirSync(cwd, { recursive: true });
  const args = ['-cp', tool.classpath.join(delimiter), call.name, ...call.args];
  const { startJava } = await import('@nx-bnd/jvm');
  return finished(startJava({ jdk: requireJdkFor(javaReleaseOf(project), `run ${call.name}`), args, cwd }), call);
}

async function runPlugin(call: JavaCall, tool: Tool, generator: Generator, run: StepRun): Promise<Failure | undefined> {
  const { project } = run.task;
  const { context } = run.batch;
  const { instructions } = project.settings;
  const { params, place } = generator;
  const read = (settings: Settings): void => readKeys(settings, (key) => /^-generate\b/.test(key));
  const rows = [
    ['generate', tool.implementation!],
    ['classpath', ...tool.classpath],
    ['arguments', ...call.args],
    ['attributes', ...[...params].flat()],
    ['streams', call.stdin ?? '', call.stdout ?? '', call.stderr ?? ''],
  ];
  const scope = await answeredScope(context, instructions, project, read);
  const classpath = await context.classpath(project, 'main', () => undefined);
  const { diagnostics, output } = await askBnd({ instructions, scope, read, classpath, rows, place }, run);
  for (const it of diagnostics) if (it.severity !== 'error') run.report({ ...it, ...place });
  if (!hasErrors(diagnostics)) return undefined;
  const [first, ...others] = diagnostics.filter(({ severity }) => severity === 'error');
  const said = [output, ...(first.details ?? []), ...others.map(({ message }) => message)];
  return { cause: `failed: ${first.message}`, output: said.join('\n') };
}

/** Says how it failed, and returns whether to go on. */
function mayGoOn(
  name: string,
  failure: Failure | undefined,
  mayFail: boolean,
  { place }: Generator,
  report: Report,
): boolean {
  if (failure === undefined) return true;
  const particulars = {
    ...place,
    details: splitLines(failure.output).filter(Boolean).slice(-SHOWN_LINES),
    help: mayFail ? undefined : 'mend the command or its sources',
  };
  report((mayFail ? warning : error)('generate-failed', `${name} ${failure.cause}`, particulars));
  return mayFail;
}

/** Runs one clause's commands in order. Returns whether they all ended well. */
export async function runGenerator(generator: Generator, run: StepRun): Promise<boolean> {
  const { command, calls, place } = generator;
  const { task, batch, report } = run;
  const { folder } = task.project;
  if (command) {
    const line = command.replace(/^-\s*/, '');
    const failure = await finished(startCommand(line, generator, folder));
    if (!mayGoOn(line.split(/\s/)[0], failure, line !== command, generator, report)) return false;
  }
  for (const file of redirectedFiles(generator)) writeFileSync(file, '');
  for (const call of calls) {
    if (call.stdin !== undefined && !isFile(call.stdin))
      fail('generate-failed', `${call.name} is to read ${call.stdin}, which does not exist`, {
        ...place,
        help: "correct the path; it starts at the project's folder",
      });
    const tool = await findTool(call, generator, task.project, batch);
    const failure = await (tool.implementation
      ? runPlugin(call, tool, generator, run)
      : runMainClass(call, tool, generator, task.project));
    if (!mayGoOn(call.name, failure, call.mayFail, generator, report)) return false;
  }
  return true;
}
