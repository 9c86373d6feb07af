import type { Place } from '@nx-bnd/diagnostics';
import type { PomElement } from '@nx-bnd/project';
import { element, find, flagAt, itemsAt, placeOf, textAt, textsAt } from '../model/element';
import { idOf, mergeConfiguration } from '../model/merge';

/** One goal that `mvn package` runs. */
export interface Execution {
  readonly group: string;
  /** The plugin's artifactId. */
  readonly plugin: string;
  readonly version: string;
  readonly goal: string;
  readonly id: string;
  /** Undefined where only the plugin itself knows. */
  readonly phase?: string;
  /** The plugin's, under the execution's own. */
  readonly configuration: PomElement;
  readonly declaration: PomElement;
}

export const FELIX = 'maven-bundle-plugin';
export const BND = 'bnd-maven-plugin';
export const HELPER = 'build-helper-maven-plugin';
export const COMPILER = 'maven-compiler-plugin';
export const RESOURCES = 'maven-resources-plugin';
export const JAR = 'maven-jar-plugin';
export const SUREFIRE = 'maven-surefire-plugin';
export const DEPENDENCY = 'maven-dependency-plugin';
export const REMOTE_RESOURCES = 'maven-remote-resources-plugin';

/** Maven's default lifecycle, as far as `mvn package` goes. */
const PHASES = `validate initialize generate-sources process-sources generate-resources process-resources compile
  process-classes generate-test-sources process-test-sources generate-test-resources process-test-resources
  test-compile process-test-classes test prepare-package package`.split(/\s+/);

/** The goals that nx-bnd does itself, each with the phase in which it runs unless the POM names another. */
export const OUR_GOALS: Readonly<Record<string, Readonly<Record<string, string>>>> = {
  [RESOURCES]: {
    resources: 'process-resources',
    testResources: 'process-test-resources',
    'copy-resources': 'none',
  },
  [COMPILER]: { compile: 'compile', testCompile: 'test-compile' },
  [SUREFIRE]: { test: 'test' },
  [JAR]: { jar: 'package' },
  [FELIX]: { bundle: 'package', manifest: 'process-classes', cleanVersions: 'none' },
  [BND]: { 'bnd-process': 'process-classes', jar: 'package' },
  [REMOTE_RESOURCES]: { process: 'generate-resources' },
  [DEPENDENCY]: {
    copy: 'process-sources',
    unpack: 'process-sources',
    'copy-dependencies': 'process-sources',
    'unpack-dependencies': 'process-sources',
  },
  [HELPER]: {
    'add-source': 'generate-sources',
    'add-test-source': 'generate-test-sources',
    'add-resource': 'generate-resources',
    'add-test-resource': 'generate-test-resources',
    'parse-version': 'validate',
    'regex-property': 'validate',
    'regex-properties': 'validate',
    'timestamp-property': 'validate',
  },
};

const COMMON_BINDINGS = [
  [RESOURCES, 'resources'],
  [COMPILER, 'compile'],
  [RESOURCES, 'testResources'],
  [COMPILER, 'testCompile'],
  [SUREFIRE, 'test'],
];

function goalsOf(plugin: PomElement): string[] {
  return itemsAt(plugin, 'executions').flatMap((it) => textsAt(it, 'goals'));
}

/** The goals that the packaging runs by itself. As an extension, bnd-maven-plugin takes maven-jar-plugin's place. */
function bindingsOf(pom: PomElement, plugins: readonly PomElement[]): string[][] {
  const packaging = textAt(pom, 'packaging');
  if (packaging === 'bundle') return [...COMMON_BINDINGS, [FELIX, 'bundle']];
  if (packaging !== 'jar') return [];
  const bnd = plugins.find((it) => textAt(it, 'artifactId') === BND && flagAt(it, 'extensions'));
  return bnd && goalsOf(bnd).includes('jar') ? COMMON_BINDINGS : [...COMMON_BINDINGS, [JAR, 'jar']];
}

export function pluginNamed(pom: PomElement, name: string): PomElement | undefined {
  return itemsAt(pom, 'build/plugins').find((it) => textAt(it, 'artifactId') === name);
}

export function configurationOf(plugin: PomElement | undefined, execution?: PomElement): PomElement {
  const [general, own] = [find(plugin, 'configuration'), find(execution, 'configuration')];
  return own ? mergeConfiguration(general, own) : (general ?? element('configuration', '', plugin?.place));
}

export function placeOfExecution({ declaration }: Execution): Place {
  return placeOf(declaration);
}

/** In the order in which Maven runs them. */
export function executionsOf(pom: PomElement): Execution[] {
  const plugins = itemsAt(pom, 'build/plugins');
  const bindings = bindingsOf(pom, plugins);
  const [bound, declared]: Execution[][] = [[], []];
  for (const declaration of plugins) {
    const plugin = textAt(declaration, 'artifactId') ?? '';
    const group = textAt(declaration, 'groupId') ?? 'org.apache.maven.plugins';
    const version = textAt(declaration, 'version') ?? '';
    const written = new Map(itemsAt(declaration, 'executions').map((it) => [idOf(it), it]));
    const defaults = new Map(bindings.filter(([name]) => name === plugin).map(([, goal]) => [`default-${goal}`, goal]));
    for (const id of new Set([...defaults.keys(), ...written.keys()])) {
      const execution = written.get(id);
      const configuration = configurationOf(declaration, execution);
      if (flagAt(configuration, 'skip') && plugin !== SUREFIRE && id !== 'default-testCompile') continue;
      for (const goal of new Set([defaults.get(id) ?? [], textsAt(execution, 'goals')].flat())) {
        const phase = find(execution, 'phase')?.text ?? OUR_GOALS[plugin]?.[goal];
        if (phase !== undefined && !PHASES.includes(phase)) continue;
        const found = { group, plugin, version, goal, id, phase, configuration, declaration };
        (defaults.has(id) ? bound : declared).push(found);
      }
    }
  }
  const position = ({ phase = 'package' }: Execution): number => PHASES.indexOf(phase);
  return [...bound, ...declared].sort((left, right) => position(left) - position(right));
}
