import { dirname, join } from 'node:path';
import { DiagnosticError, fail, info, type Diagnostic, type Report } from '@nx-bnd/diagnostics';
import { isInside, once } from '@nx-bnd/files';
import { instructionsOf, type Input, type Instructions, type LoadOptions } from '@nx-bnd/instructions';
import type { MavenModule, PlannedBundle, PomElement, Step } from '@nx-bnd/project';
import { formatCoordinate, type Coordinate, type DeclaredDependency } from '@nx-bnd/repository';
import { argumentsOf } from '../model/command-line';
import type { EffectivePom } from '../model/effective';
import { changed, element, find, itemsAt, placeOf, textAt } from '../model/element';
import { interpolated, type Lookup } from '../model/interpolate';
import type { Member, Reactor } from '../reactor';
import { managedByName, namedArtifact, requireVersion, resourceBundle } from './artifacts';
import { planBundle } from './bundles';
import { planCompilation } from './compiler';
import { BND, executionsOf, FELIX, placeOfExecution, SUREFIRE, type Execution } from './executions';
import { contentOf, packagingInputs, resourceInputs } from './inputs';
import { jarPath, planJars, type PlannedJar } from './jars';
import { Planning } from './planning';
import { classify } from './plugins';
import { projectKeys, type Need } from './project-keys';
import { propertiesSetBy } from './property-setters';
import { planResources } from './resources';
import { isBefore } from './versions';

export interface ModuleDescription {
  readonly name: string;
  readonly instructions: Instructions;
  readonly module: MavenModule;
  readonly bundles: readonly PlannedBundle[];
  readonly reads: Partial<Record<Step, readonly Input[]>>;
}

/** The extension of the file that a packaging makes, where that is known. */
const EXTENSIONS: Readonly<Record<string, string>> = {
  ...{ jar: 'jar', bundle: 'jar', 'maven-plugin': 'jar', 'maven-archetype': 'jar', ejb: 'jar', 'takari-jar': 'jar' },
  ...{ war: 'war', ear: 'ear', rar: 'rar' },
};

/** The first release of each plugin that runs bnd 7.4. */
const WITH_OUR_BND = new Map([
  [FELIX, '6.2.0'],
  [BND, '7.4.0'],
]);

function coordinateOf(pom: PomElement): Coordinate {
  const [group, artifact, version] = ['groupId', 'artifactId', 'version'].map((part) => {
    const text = textAt(pom, part);
    if (text !== undefined && /^[\w.+~-]+$/.test(text) && !text.includes('..')) return text;
    return fail('pom-invalid', text ? `the ${part} "${text}" cannot be used` : `this POM has no <${part}>`, {
      ...placeOf(find(pom, part) ?? pom),
      help: text?.includes('${') ? 'define the property that it uses' : `give <${part}> letters, digits and . _ -`,
    });
  });
  return { group, artifact, version, classifier: '', extension: textAt(pom, 'packaging') === 'pom' ? 'pom' : 'jar' };
}

function mentions(tree: PomElement, text: RegExp): boolean {
  return text.test(tree.text) || tree.children.some((it) => mentions(it, text));
}

function beginPlanning(
  { folder, commandLine, wanted }: Member,
  model: EffectivePom,
  ignored: readonly string[],
): { planning: Planning; properties: Map<string, string>; leftOut: Execution[] } {
  const set = propertiesSetBy(executionsOf(model.pom), textAt(model.pom, 'version') ?? '');
  const pom = set.size === 0 ? model.pom : interpolated(model.pom, (name) => set.get(name));
  const written = itemsAt(pom, 'properties').map(({ name, text }) => [name, text] as const);
  const properties = new Map([...written, ...commandLine!.properties, ...set]);
  const lookup: Lookup = (name) => properties.get(name) ?? model.lookup(name);
  const makesJar = textAt(pom, 'packaging') !== 'pom' || [...wanted].some((it) => it !== 'pom:');
  const filters = once(() => itemsAt(pom, 'build/resources').some((it) => textAt(it, 'filtering') === 'true'));
  const classed = (makesJar ? executionsOf(pom) : []).map((execution) => ({
    execution,
    kind: classify(execution, ignored, (text) => filters() || mentions(pom, text)),
  }));
  const those = (wanted: string): Execution[] => classed.filter((it) => it.kind === wanted).map((it) => it.execution);
  const planning = new Planning(folder, model, pom, lookup, commandLine!.properties, those('ours'));
  for (const execution of those('maven')) planning.handOver(execution);
  return { planning, properties, leftOut: those('left-out') };
}

/** The files that siblings depend on, and that only Maven knows how to make. */
function furtherJars(planning: Planning, { wanted }: Member, known: readonly PlannedJar[]): PlannedJar[] {
  const packaging = textAt(planning.pom, 'packaging')!;
  const place = placeOf(find(planning.pom, 'packaging'));
  if (!['jar', 'bundle', 'pom'].includes(packaging))
    planning.reasons.push({ what: `the packaging ${packaging}`, place });
  const own = Object.hasOwn(EXTENSIONS, packaging) && planning.reasons.length > 0 ? [`${EXTENSIONS[packaging]}:`] : [];
  return [...new Set([...own, ...wanted])].sort().flatMap((file) => {
    const [extension, classifier] = file.split(':');
    if (extension === 'pom' || (extension === 'jar' && known.some((it) => it.recipe.classifier === classifier)))
      return [];
    const what = `a sibling needs its ${[classifier, extension].filter(Boolean).join(' ')}`;
    if (!own.includes(file)) planning.reasons.push({ what, place: placeOf(find(planning.pom, 'artifactId')) });
    return { recipe: { path: jarPath(planning, classifier, undefined, extension), classifier } };
  });
}

function olderPlugins({ executions }: Planning): Diagnostic[] {
  return executions
    .filter(({ plugin, version }) => WITH_OUR_BND.has(plugin) && isBefore(version, WITH_OUR_BND.get(plugin)!))
    .slice(0, 1)
    .map((it) =>
      info('pom-older-plugin', `${it.plugin} ${it.version} runs an older bnd, and nx-bnd builds as bnd 7.4 does`, {
        ...(find(it.declaration, 'version') ? placeOf(find(it.declaration, 'version')) : placeOfExecution(it)),
        help: `compare the JARs once with \`nx-bnd diff\`; from ${WITH_OUR_BND.get(it.plugin)} on, the plugin runs bnd 7.4`,
      }),
    );
}

function withAbsoluteFolders(planning: Planning): PomElement {
  const names = ['directory', 'outputDirectory', 'testOutputDirectory', 'sourceDirectory', 'testSourceDirectory'];
  return changed(planning.pom, 'build', (build) => ({
    ...build,
    children: build.children.map((it) => (names.includes(it.name) ? { ...it, text: planning.path(it.text) } : it)),
  }));
}

/** The plugins of a POM, and what they depend on. */
function pluginArtifacts(pom: PomElement): PomElement[] {
  return itemsAt(pom, 'build/plugins').flatMap((it) => [it, ...itemsAt(it, 'dependencies')]);
}

/** A module as a project. Throws the first error of a POM that cannot be read. */
export async function describeModule(
  reactor: Reactor,
  folder: string,
  options: LoadOptions,
  report: Report,
): Promise<ModuleDescription> {
  const member = reactor.members.get(folder)!;
  const { model, file } = member;
  for (const input of [...member.inputs, { kind: 'file', path: file } as const]) options.track?.(input);
  member.diagnostics.slice(1).forEach(report);
  if (model === undefined || member.diagnostics.length > 0) throw new DiagnosticError(member.diagnostics[0]);
  const coordinate = coordinateOf(model.pom);
  const workspace = reactor.request.options;
  const { planning, properties, leftOut } = beginPlanning(member, model, workspace.ignoredMavenPlugins ?? []);
  const compilation = planCompilation(planning);
  const { resources, testResources, staged } = planResources(planning);
  const jars = planJars(planning);
  const forBundle: Input[] = [];
  const loading = { ...options, parent: undefined, file, track: (it: Input) => void forBundle.push(it) };
  const bundles: PlannedBundle[] = [];
  for (const jar of jars) bundles.push(await planBundle(jar, planning, properties, loading, report));
  for (const jar of furtherJars(planning, member, jars)) {
    jars.push(jar);
    bundles.push(await planBundle(jar, planning, properties, loading, report));
  }
  const isHandedOver = planning.reasons.length > 0;

  const siblings = new Map<string, string>();
  const withSibling = <T extends DeclaredDependency>(it: T): T & { path?: string } => {
    const sibling = reactor.sibling(it.coordinate.group, it.coordinate.artifact, it.coordinate.version);
    if (sibling === undefined) return it;
    siblings.set(sibling.name, sibling.folder);
    const version = sibling.version ?? it.coordinate.version;
    return { ...it, coordinate: { ...it.coordinate, version }, path: sibling.folder };
  };
  const dependencies = model.dependencies.map(requireVersion).map(withSibling);
  const versions = { dependencies, managed: managedByName(model) };
  const taken = staged
    .flatMap(({ goal, configuration }) => {
      if (goal === 'remote-resources')
        return itemsAt(configuration, 'resourceBundles').map((it) => resourceBundle(it, versions));
      return goal.endsWith('-dependencies') ? [] : [namedArtifact(configuration, versions)];
    })
    .map(withSibling);
  const processors = compilation.processors.map((it) => withSibling(namedArtifact(it, versions)));
  const tools = (isHandedOver ? pluginArtifacts(planning.pom) : [])
    .filter((it) => ['groupId', 'version'].every((part) => textAt(it, part)))
    .map((it) => withSibling(namedArtifact(it, versions)));
  // Maven resolves the tests' dependencies even where it skips the tests, and Embed-Dependency may take them.
  const packsTests =
    isHandedOver ||
    staged.some(({ goal }) => goal.endsWith('-dependencies')) ||
    bundles.some(({ instructions }) => instructions.definitions.has('Embed-Dependency'));
  const needs: Need[] = [
    ...dependencies.map((it): Need => {
      const path = it.systemPath === undefined ? it.path : planning.path(it.systemPath);
      return { ...it, path, key: it.scope === 'test' && !(packsTests && it.path) ? '-testpath' : '-buildpath' };
    }),
    ...[...taken, ...processors, ...tools]
      .filter((it) => it.path && it.path !== folder)
      .map((it): Need => ({ ...it, key: '-buildpath' })),
    ...(isHandedOver ? [] : processors).map((it): Need => ({ ...it, key: 'javac.processorpath' })),
  ];
  const definitions = projectKeys(planning, isHandedOver ? undefined : compilation, needs);

  const isShared =
    member.top !== file && [...reactor.members.values()].every((it) => it.top !== member.top || it.model);
  const module: MavenModule = {
    coordinate,
    pom: withAbsoluteFolders(planning),
    properties,
    ...versions,
    siblings,
    alsoFetched: [
      ...model.fetched.map((it) => ({ coordinate: it })),
      ...(isHandedOver ? [] : taken)
        .filter((it) => !it.path)
        .map((it) => ({ coordinate: formatCoordinate(it.coordinate), place: it.place })),
    ],
    parents: model.lineage.slice(1).flatMap((level, index) => {
      const named = interpolated(find(model.lineage[index].merged, 'parent') ?? element('parent', ''), planning.lookup);
      const [group, artifact, version] = ['groupId', 'artifactId', 'version'].map((it) => textAt(named, it) ?? '');
      return level.fetchedAs
        ? []
        : { coordinate: { ...coordinate, group, artifact, version, extension: 'pom' }, file: level.file };
    }),
    resources,
    testResources,
    staged: isHandedOver ? [] : staged,
    jars: jars.map(({ recipe }) => recipe),
    surefire: planning.running(SUREFIRE, 'test')[0]?.configuration,
    handOver: isHandedOver
      ? {
          reasons: planning.reasons,
          reactor: isShared ? member.top : undefined,
          poms: reactor.poms,
          arguments: argumentsOf(workspace),
        }
      : undefined,
    leftOut: isHandedOver ? [] : [...new Set(leftOut.map(({ plugin, goal }) => `${plugin}:${goal}`))],
    notes: isHandedOver ? [] : olderPlugins(planning),
  };
  const sources = compilation.sources.filter((it) => !isInside(folder, it));
  const ofMaven: Input[] = isHandedOver
    ? [
        ...contentOf(folder, planning),
        ...sources.map((path): Input => ({ kind: 'folder', path })),
        { kind: 'folder', path: join(member.commandLine!.base ?? dirname(member.top), '.mvn') },
        ...(bundles.length === 0 ? [{ kind: 'untracked', what: 'a packaging whose files are unknown' } as const] : []),
      ]
    : [];
  const byName = ({ symbolicName, version, ...planned }: PlannedBundle): PlannedBundle => {
    const instructions = instructionsOf({ 'Bundle-SymbolicName': symbolicName }, { base: folder });
    return { ...planned, symbolicName, version, instructions: { ...instructions, file } };
  };
  return {
    name: coordinate.artifact,
    instructions: { file, base: folder, definitions, parent: reactor.repositoriesOf(planning.pom, options.parent) },
    module,
    bundles: isHandedOver ? bundles.map(byName) : bundles,
    reads: {
      bundle: [...forBundle, ...ofMaven, ...resourceInputs(resources, planning), ...packagingInputs(module, planning)],
      test: resourceInputs(testResources, planning),
    },
  };
}
