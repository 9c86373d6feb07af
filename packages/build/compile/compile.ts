import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Report } from '@nx-bnd/diagnostics';
import { isFile, isFolder, listFiles, statOf } from '@nx-bnd/files';
import type { Settings } from '@nx-bnd/instructions';
import { requireJdk, type Jdk } from '@nx-bnd/jdk';
import type { Compilation } from '@nx-bnd/jvm';
import { digestOfFile, isIntact, replaceFolder } from '@nx-bnd/outputs';
import { isBootEntry, type ClasspathEntry, type Project, type SourceSet } from '@nx-bnd/project';
import { doNotCopy } from '@nx-bnd/resources';
import { hasAnnotationProcessor, hashOf } from '../api-hash';
import type { Batch } from '../batch';
import { takeSnapshot } from '../up-to-date/snapshot';
import { classesOutput, readStamp, writeStamp } from './classes-output';
import { reportReply } from './javac-messages';
import { javacOptions } from './javac-options';
import { withNestedJars } from './nested-jars';
import { compileWithProcessors, processorInputs } from './processors';

export interface CompileRequest {
  readonly project: Project;
  readonly set: SourceSet;
  readonly classpath: readonly ClasspathEntry[];
  readonly settings: Settings;
}

export interface Compiled {
  readonly ok: boolean;
  readonly sources: number;
  readonly isUpToDate: boolean;
}

interface Source {
  /** From its source folder. */
  readonly path: string;
  readonly file: string;
}

function listSources({ project, set, settings }: CompileRequest): Source[] {
  const isClutter = doNotCopy(settings);
  const outputs = [project.main.classes, project.test.classes, project.outputFolder];
  return [...new Set(set.sources)].filter(isFolder).flatMap((folder) => {
    // One source folder may hold another, or the project's outputs.
    const inner = [...outputs, ...set.sources, ...project.test.sources].filter((it) => it !== folder);
    const skip = (name: string, path: string, isDirectory: boolean): boolean =>
      isClutter(name) || (isDirectory && (name.startsWith('.nx-bnd-') || inner.includes(join(folder, path))));
    return listFiles(folder, skip).map((path) => ({ path, file: join(folder, path) }));
  });
}

interface Plan {
  readonly jdk: Jdk;
  readonly compilation: Compilation;
  /** All that shapes the classes, besides the sources. */
  readonly key: readonly string[];
  readonly runsProcessors: boolean;
}

function planJavac(request: CompileRequest, java: readonly Source[], batch: Batch, report: Report): Plan {
  const { project, set, classpath, settings } = request;
  const jdk = requireJdk(`compile ${project.name}`);
  const paths = classpath.map(({ path }) => path);
  const reached = paths.flatMap((path) => batch.reachedFrom(path)).filter((path) => statOf(path) !== undefined);
  const runsProcessors = [...paths, ...reached].some((path) => hasAnnotationProcessor(batch.open(path).entries));
  const given = javacOptions(settings, jdk, report);
  // From Java 23, processors on the class path run only when asked for.
  const processing = runsProcessors ? (jdk.feature >= 21 ? ['-proc:full'] : []) : ['-proc:none'];
  const options = [...processing, ...given];
  const target = Number(given[given.indexOf('-target') + 1]);
  const boot = given.includes('-target') && target <= 8 ? classpath.filter(({ clause }) => isBootEntry(clause)) : [];
  const searched = project.wiring ? withNestedJars(paths, batch) : paths;
  const isModule = java.some(({ path }) => path === 'module-info.java');
  const locations = {
    CLASS_PATH: runsProcessors ? [...searched, ...set.resources.filter(isFolder)] : searched,
    // Without a source path, javac would compile the sources that it finds in JARs.
    SOURCE_PATH: isModule || runsProcessors ? set.sources.filter(isFolder) : [],
    ...(isModule && { MODULE_PATH: searched }),
    ...(boot.length > 0 && { PLATFORM_CLASS_PATH: boot.map(({ path }) => path) }),
  };
  // A processor may run any code on the class path.
  const hashes = classpath.map((entry) => batch.hashOf(entry, runsProcessors ? 'content' : 'api'));
  return {
    jdk,
    runsProcessors,
    compilation: { options, sources: java.map(({ file }) => file), locations },
    key: [jdk.version, JSON.stringify(options), String(boot.length), ...hashes],
  };
}

/** Makes the set's classes folder hold the classes of its sources, and the other files among them. */
export async function compileSet(request: CompileRequest, batch: Batch, report: Report): Promise<Compiled> {
  const { project, set, settings } = request;
  const sources = listSources(request);
  const java = sources.filter(({ path }) => path.endsWith('.java'));
  const plan = java.length > 0 ? planJavac(request, java, batch, report) : undefined;
  const runsProcessors = plan?.runsProcessors ?? false;
  const others = runsProcessors ? processorInputs(project, set, settings, batch.context) : [];
  const read = [...sources, ...others];
  const times = (): string[] => read.map(({ file }) => takeSnapshot(file).signature);
  const contents = (): string => hashOf(read.flatMap(({ path, file }) => [path, digestOrNone(file)]));
  const [timesBefore, contentsBefore] = [times(), contents()];
  const key = hashOf([...(plan?.key ?? []), contentsBefore]);
  const output = classesOutput(project, set);
  const isUpToDate = readStamp(set)?.key === key && isIntact(output);
  if (isUpToDate) return { ok: true, sources: java.length, isUpToDate };

  const ok = await replaceFolder(output, async (staging) => {
    for (const { path, file } of sources.toReversed()) {
      if (path.endsWith('.java')) continue;
      mkdirSync(dirname(join(staging, path)), { recursive: true });
      writeFileSync(join(staging, path), readFileSync(file));
    }
    if (plan && !(await runJavac(plan, request, staging, batch, report))) return false;
    // A kill must not leave the old stamp on the new classes.
    if (readStamp(set)) rmSync(set.stamp, { force: true });
    return true;
  });
  if (ok) {
    // javac reads the files itself, so one that was saved meanwhile may have gone in as either version.
    const isSteady = String(times()) === String(timesBefore) && contents() === contentsBefore;
    writeStamp(set, { key: isSteady ? key : '', runsProcessors });
  }
  return { ok, sources: java.length, isUpToDate };
}

function digestOrNone(file: string): string {
  return isFile(file) ? digestOfFile(file) : '';
}

async function runJavac(
  plan: Plan,
  request: CompileRequest,
  staging: string,
  batch: Batch,
  report: Report,
): Promise<boolean> {
  const { jdk, compilation, runsProcessors } = plan;
  const { project, set } = request;
  const locations = { ...compilation.locations, CLASS_OUTPUT: [staging], SOURCE_OUTPUT: [staging] };
  const reply = runsProcessors
    ? await compileWithProcessors(jdk, { ...compilation, locations }, { project, set, staging }, batch)
    : await batch.compiler.compile(jdk, { ...compilation, locations });
  reportReply(reply, project, report);
  return reply.ok;
}
