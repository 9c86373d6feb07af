import type { Report } from '@nx-bnd/diagnostics';
import { isFolder, statOf } from '@nx-bnd/files';
import { requireJdkFor, type Jdk } from '@nx-bnd/jdk';
import type { Compilation } from '@nx-bnd/jvm';
import { isBootEntry } from '@nx-bnd/project';
import { extendsJavac, hashOf } from '../api-hash';
import type { Batch } from '../batch';
import { resolveProcessorPath } from '../classpath/project-path';
import { javaReleaseOf, javaReleaseOfTests, releaseNamedIn } from '../project-jdk';
import { javacOptions } from './javac-options';
import { modulePath } from './module-path';
import { withNestedJars } from './nested-jars';
import type { CompileRequest, Source } from './sources';

/** How to compile all the sources of a set. */
export interface Plan extends Pick<Compilation, 'options' | 'locations'> {
  readonly jdk: Jdk;
  readonly runsProcessors: boolean;
  readonly isModule: boolean;
  /** With `apis`, a digest of all that shapes the classes besides the sources. See `Stamp`. */
  readonly setup: string;
  readonly apis: readonly string[];
}

export async function planJavac(
  request: CompileRequest,
  java: readonly Source[],
  batch: Batch,
  report: Report,
): Promise<Plan> {
  const { project, set, classpath, settings } = request;
  const processorPath = await resolveProcessorPath(batch.context, project, report);
  batch.requireBuilt(processorPath ?? []);
  const release = set === project.test ? javaReleaseOfTests(project) : javaReleaseOf(project);
  const jdk = requireJdkFor(Math.max(release, releaseNamedIn(settings)), `compile ${project.name}`);
  const paths = classpath.map(({ path }) => path);
  const given = javacOptions(settings, jdk, report);
  const code = (processorPath ?? classpath).flatMap(({ path }) => [path, ...batch.reachedFrom(path)]);
  // A processor that an option names needs no service file.
  const runsProcessors =
    given.includes('-processor') || code.some((path) => statOf(path) && extendsJavac(batch.open(path).entries));
  // From Java 23, processors on the class path run only when asked for.
  const processing = runsProcessors ? (jdk.feature >= 21 ? ['-proc:full'] : []) : ['-proc:none'];
  const options = [...processing, ...given];
  const target = Number(given[given.indexOf('-target') + 1]);
  const boot = given.includes('-target') && target <= 8 ? classpath.filter(({ clause }) => isBootEntry(clause)) : [];
  const searched = project.wiring ? withNestedJars(paths, batch) : paths;
  const descriptor = java.find(({ path }) => path === 'module-info.java');
  const isModule = descriptor !== undefined;
  const locations = {
    CLASS_PATH: runsProcessors ? [...searched, ...set.resources.filter(isFolder)] : searched,
    // Without a source path, javac would compile the sources that it finds in JARs.
    SOURCE_PATH: isModule || runsProcessors ? set.sources.filter(isFolder) : [],
    // Without this path, javac opens the whole class path once more to look for plugins.
    ...((processorPath || !runsProcessors) && { ANNOTATION_PROCESSOR_PATH: (processorPath ?? []).map(({ path }) => path) }),
    ...(isModule && {
      MODULE_PATH: modulePath(
        descriptor.file,
        searched.map((path) => batch.open(path)),
      ),
    }),
    ...(boot.length > 0 && { PLATFORM_CLASS_PATH: boot.map(({ path }) => path) }),
  };
  // A processor may run any code on the class path, or read its resources.
  const libraries = runsProcessors
    ? [...classpath, ...(processorPath ?? [])].map((entry) => batch.hashOf(entry, 'content'))
    : classpath.flatMap((it) =>
        it.project ? [it.project.name, ...batch.reachedHashes(it.path)] : batch.hashOf(it, 'api'),
      );
  return {
    jdk,
    options,
    locations,
    runsProcessors,
    isModule,
    setup: hashOf([jdk.version, JSON.stringify(options), String(boot.length), ...libraries]),
    apis: runsProcessors ? [] : classpath.filter((it) => it.project).map((entry) => batch.ownHash(entry, 'api')),
  };
}
