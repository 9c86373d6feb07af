import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { openArchive } from '@nx-bnd/archive';
import { error, fail, info, warning, type Diagnostic, type Report } from '@nx-bnd/diagnostics';
import { isFile, isFolder, isInside, listFiles, writeAtomically } from '@nx-bnd/files';
import type { Settings } from '@nx-bnd/instructions';
import { requireJdk, type Jdk } from '@nx-bnd/jdk';
import type { Compilation, JavacMessage, JavacReply } from '@nx-bnd/jvm';
import {
  isBootEntry,
  type ClasspathEntry,
  type Output,
  type Project,
  type ProjectOutline,
  type SourceSet,
  type SourceSetName,
} from '@nx-bnd/project';
import { doNotCopy } from '@nx-bnd/resources';
import { contentHash, hasAnnotationProcessor, hashOf } from '../api-hash';
import type { Batch } from '../batch';
import { javacOptions } from './javac-options';
import { withNestedJars } from './nested-jars';
import { replaceFolder } from './output-folder';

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

/** Raise it when the same sources and options would give other classes. */
const STAMP_VERSION = 1;

export function classesOutputs(project: ProjectOutline, name: SourceSetName): Output[] {
  const { classes, stamp } = project[name];
  return [
    { kind: 'folder', path: classes },
    { kind: 'file', path: stamp },
  ];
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

function helpFor(message: string, { conventions }: Project): string | undefined {
  if (message.startsWith('unmappable character')) return 'save the file as UTF-8, or set javac.encoding';
  if (!/^package \S+ does not exist/.test(message)) return undefined;
  return conventions.missingPackageHelp;
}

function toDiagnostic({ kind, text, file, line }: JavacMessage, project: Project): Diagnostic {
  const [message, ...details] = text.split(/\r?\n/);
  const particulars = {
    file: file !== undefined && isFile(file) ? file : project.file,
    line: file !== undefined && line > 0 ? line : undefined,
    details: details.map((it) => it.trim()),
  };
  if (kind === 'ERROR') return error('javac', message, { ...particulars, help: helpFor(message, project) });
  return kind.endsWith('WARNING') ? warning('javac', message, particulars) : info('javac', message, particulars);
}

function reportReply({ ok, output, messages }: JavacReply, project: Project, report: Report): void {
  const diagnostics = messages.map((message) => toDiagnostic(message, project));
  const explains = diagnostics.some(({ severity }) => severity === 'error');
  // Such notes as "Recompile with -Xlint" would come with every build.
  for (const it of diagnostics) if (it.severity !== 'info') report(it);
  if (ok || explains) return;
  const [first = 'it gave no reason', ...details] = output.trim().split(/\r?\n/).filter(Boolean);
  report(
    error('javac', `javac failed: ${first.replace(/^error: /, '')}`, {
      file: project.file,
      details: details.slice(0, 20),
      help: 'check the javac.* keys and the annotation processors on the class path',
    }),
  );
}

interface Plan {
  readonly jdk: Jdk;
  readonly compilation: Compilation;
  /** All that shapes the classes, besides the sources. */
  readonly key: readonly string[];
}

function planJavac(request: CompileRequest, java: readonly Source[], batch: Batch, report: Report): Plan {
  const { project, set, classpath, settings } = request;
  const jdk = requireJdk(`compile ${project.name}`);
  const paths = classpath.map(({ path }) => path);
  const runsProcessors = paths.some((path) => hasAnnotationProcessor(batch.open(path).entries));
  const given = javacOptions(settings, jdk, report);
  // From Java 23, processors on the class path run only when asked for.
  const processing = runsProcessors ? (jdk.feature >= 21 ? ['-proc:full'] : []) : ['-proc:none'];
  const options = [...processing, ...given];
  const target = Number(given[given.indexOf('-target') + 1]);
  const boot = given.includes('-target') && target <= 8 ? classpath.filter(({ clause }) => isBootEntry(clause)) : [];
  const searched = project.wiring ? withNestedJars(paths, batch) : paths;
  const isModule = java.some(({ path }) => path === 'module-info.java');
  const locations = {
    CLASS_PATH: searched,
    // Without a source path, javac would compile the sources that it finds in JARs.
    SOURCE_PATH: isModule ? set.sources.filter(isFolder) : [],
    ...(isModule && { MODULE_PATH: searched }),
    ...(boot.length > 0 && { PLATFORM_CLASS_PATH: boot.map(({ path }) => path) }),
  };
  // A processor may run any code on the class path.
  const hashes = classpath.map((entry) => batch.hashOf(entry, runsProcessors ? 'content' : 'api'));
  return {
    jdk,
    compilation: { options, sources: java.map(({ file }) => file), locations },
    key: [jdk.version, JSON.stringify(options), String(boot.length), ...hashes],
  };
}

/** It holds no path and no time, so it stays true when a cache restores it elsewhere. */
function stampOf(key: string, classes: string): string {
  return `${JSON.stringify({ version: STAMP_VERSION, key, classes: contentHash(openArchive(classes).entries) })}\n`;
}

/** Outside the project, only a folder that an earlier compilation made is ours to empty. */
function refuseForeignFolder({ project, set: { classes, stamp } }: CompileRequest): void {
  if (isInside(project.folder, classes) || isFile(stamp) || !isFolder(classes)) return;
  if (listFiles(classes).some((path) => path.endsWith('.class')) || readdirSync(classes).length === 0) return;
  fail('output-folder', `${classes} is emptied at each compilation, but holds files that are not classes`, {
    file: project.file,
    help: 'empty it yourself, or choose a folder of its own',
  });
}

/** Makes the set's classes folder hold the classes of its sources, the other files among them, and nothing else. */
export async function compileSet(request: CompileRequest, batch: Batch, report: Report): Promise<Compiled> {
  const { project, set } = request;
  const sources = listSources(request);
  const java = sources.filter(({ path }) => path.endsWith('.java'));
  const plan = java.length > 0 ? planJavac(request, java, batch, report) : undefined;
  const key = hashOf([...(plan?.key ?? []), ...sources.flatMap(({ path, file }) => [path, readFileSync(file)])]);
  const isUpToDate =
    isFile(set.stamp) && isFolder(set.classes) && readFileSync(set.stamp, 'utf8') === stampOf(key, set.classes);
  if (isUpToDate) return { ok: true, sources: java.length, isUpToDate };

  refuseForeignFolder(request);
  const ok = await replaceFolder(set.classes, async (staging) => {
    for (const { path, file } of sources.toReversed()) {
      if (path.endsWith('.java')) continue;
      mkdirSync(dirname(join(staging, path)), { recursive: true });
      writeFileSync(join(staging, path), readFileSync(file));
    }
    if (plan) {
      const { jdk, compilation } = plan;
      const generated = compilation.options.includes('-proc:none') ? staging : batch.scratch.folder();
      const locations = { ...compilation.locations, CLASS_OUTPUT: [staging], SOURCE_OUTPUT: [generated] };
      const reply = await batch.compiler.compile(jdk, { ...compilation, locations });
      reportReply(reply, project, report);
      if (!reply.ok) return false;
    }
    // A stamp that does not match the classes only costs a compilation.
    writeAtomically(set.stamp, stampOf(key, staging));
    return true;
  });
  return { ok, sources: java.length, isUpToDate };
}
