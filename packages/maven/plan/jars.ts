import { join } from 'node:path';
import type { JarRecipe } from '@nx-bnd/project';
import { textAt, textsAt } from '../model/element';
import { BND, configurationOf, FELIX, JAR, pluginNamed, type Execution } from './executions';
import type { Planning } from './planning';

export interface PlannedJar {
  readonly recipe: JarRecipe;
  readonly analysis?: Execution;
}

const ARCHIVE_EXTRAS = ['index', 'pomPropertiesFile', 'manifest/addClasspath', 'manifest/addExtensions'].map(
  (it) => `archive/${it}`,
);

export function jarPath({ pom, target }: Planning, classifier: string, finalName?: string, extension = 'jar'): string {
  const name = finalName ?? textAt(pom, 'build/finalName');
  return join(target, `${name}${classifier && `-${classifier}`}.${extension}`);
}

/** The goal that leaves a manifest among the classes, or beside them. */
function manifestWriter(planning: Planning): { execution: Execution; file: string } | undefined {
  const writers = [...planning.running(BND, 'bnd-process'), ...planning.running(FELIX, 'manifest')]
    .filter((it) => isWanted(planning, it))
    .map((execution) => {
      const { plugin, configuration } = execution;
      const folder = textAt(configuration, 'manifestLocation') ?? join(planning.classes, 'META-INF');
      const file = (plugin === BND && textAt(configuration, 'manifestPath')) || join(folder, 'MANIFEST.MF');
      return { execution, file: planning.path(file) };
    });
  const last = writers.at(-1);
  for (const { execution, file } of writers)
    if (execution.plugin !== last?.execution.plugin || file !== last.file)
      planning.handOver(execution, 'several goals write manifests');
  return last;
}

function isWanted({ pom, lookup }: Planning, { plugin, configuration }: Execution): boolean {
  if (plugin === BND) return lookup('bnd.skip') !== 'true';
  const types = textsAt(configuration, 'supportedProjectTypes');
  return plugin !== FELIX || types.length === 0 || types.includes(textAt(pom, 'packaging') ?? '');
}

/** The JARs of `mvn package`, the main one first. Of two goals that write one file, the later wins. */
export function planJars(planning: Planning): PlannedJar[] {
  const writer = manifestWriter(planning);
  const jarPlugin = pluginNamed(planning.pom, JAR);
  const jars = new Map<string, PlannedJar>();
  for (const execution of planning.executions.filter(
    (it) => /^(jar|bundle)$/.test(it.goal) && isWanted(planning, it),
  )) {
    const { plugin, configuration } = execution;
    const classifier = textAt(configuration, 'classifier') ?? '';
    const path = jarPath(planning, classifier, textAt(configuration, 'finalName'));
    const analysis = plugin === JAR ? writer?.execution : execution;
    if (plugin !== JAR && writer && writer.execution.plugin !== plugin)
      planning.handOver(execution, 'both plugins run');
    planning.refuse(execution, [...ARCHIVE_EXTRAS, 'classesDirectory', 'outputDirectory', 'buildDirectory']);
    if (analysis) planning.refuse(analysis, ['classesDir', 'outputDir', 'createDependencyReducedPom', 'packaging']);
    if (analysis && textAt(analysis.configuration, 'includeClassesDir') === 'false')
      planning.handOver(analysis, 'includeClassesDir');
    const recipe: JarRecipe = {
      path,
      classifier,
      dialect: analysis && (analysis.plugin === BND ? 'bnd' : 'felix'),
      analysis: analysis?.configuration,
      manifestFile: plugin === JAR ? writer?.file : undefined,
      archiver: plugin === JAR ? configuration : plugin === FELIX ? configurationOf(jarPlugin) : undefined,
      archiverVersion: plugin === JAR ? execution.version : undefined,
    };
    jars.set(path, { recipe, analysis });
  }
  return [...jars.values()].sort((left, right) => Number(!!left.recipe.classifier) - Number(!!right.recipe.classifier));
}
