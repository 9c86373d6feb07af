import type { PomElement } from '@nx-bnd/project';
import { itemsAt, textAt } from '../model/element';
import { OUR_GOALS, type Execution } from './executions';

// docs/maven.md lists these, and a test compares.

const words = (text: string): Set<string> => new Set(text.trim().split(/\s+/));

/** Checks, reports, side files and what comes after `package`: a plugin, or `plugin:goal`. None shapes the JAR. */
export const LEFT_OUT = words(`
  animal-sniffer-maven-plugin apache-rat-plugin bnd-baseline-maven-plugin bnd-export-maven-plugin
  bnd-indexer-maven-plugin bnd-maven-plugin:bnd-process-tests bnd-maven-plugin:test-jar bnd-resolver-maven-plugin
  bnd-run-maven-plugin bnd-testing-maven-plugin build-helper-maven-plugin:attach-artifact
  build-helper-maven-plugin:reserve-network-port central-publishing-maven-plugin clirr-maven-plugin
  cyclonedx-maven-plugin dependency-check-maven duplicate-finder-maven-plugin
  editorconfig-maven-plugin findbugs-maven-plugin flatten-maven-plugin:clean fmt-maven-plugin:check forbiddenapis
  formatter-maven-plugin:validate ianal-maven-plugin impsort-maven-plugin:check jacoco-maven-plugin:check
  jacoco-maven-plugin:merge jacoco-maven-plugin:prepare-agent jacoco-maven-plugin:prepare-agent-integration
  jacoco-maven-plugin:report jacoco-maven-plugin:report-aggregate jacoco-maven-plugin:report-integration
  japicmp-maven-plugin license-maven-plugin:check license-maven-plugin:check-file-header
  maven-artifact-plugin maven-bundle-plugin:baseline maven-bundle-plugin:deploy maven-bundle-plugin:install
  maven-bundle-plugin:verify maven-changes-plugin maven-checkstyle-plugin maven-clean-plugin
  maven-dependency-plugin:analyze maven-dependency-plugin:analyze-dep-mgt maven-dependency-plugin:analyze-duplicate
  maven-dependency-plugin:analyze-only maven-dependency-plugin:tree maven-deploy-plugin maven-enforcer-plugin
  maven-failsafe-plugin maven-gpg-plugin maven-install-plugin maven-invoker-plugin maven-jar-plugin:test-jar
  maven-javadoc-plugin maven-jxr-plugin maven-pmd-plugin maven-release-plugin maven-scm-publish-plugin
  maven-site-plugin maven-source-plugin modernizer-maven-plugin nexus-staging-maven-plugin revapi-maven-plugin
  sonar-maven-plugin sortpom-maven-plugin:verify spdx-maven-plugin spotbugs-maven-plugin spotless-maven-plugin
  tidy-maven-plugin:check tools-maven-plugin:verify-legal-files versions-maven-plugin`);

/** Ant tasks that only print, or stop the build. */
const HARMLESS_TASKS = words('echo fail');

/** Whether a goal cannot have changed the JAR, going by its configuration and by what the rest of the POM uses. */
type Judge = (execution: Execution, uses: (text: RegExp) => boolean) => boolean;

const HARMLESS_IF: Readonly<Record<string, Judge>> = {
  'maven-antrun-plugin:run': ({ configuration }) =>
    [...itemsAt(configuration, 'target'), ...itemsAt(configuration, 'tasks')].every(
      ({ name, attributes }: PomElement) => HARMLESS_TASKS.has(name) && attributes.file === undefined,
    ),
  'buildnumber-maven-plugin:create': ({ configuration }, uses) =>
    !configuration.children.some(({ name }) => name.endsWith('PropertyName')) &&
    !uses(/\$[{(](buildNumber|scmBranch|timestamp)[})]/),
  'flatten-maven-plugin:flatten': ({ configuration }) => textAt(configuration, 'updatePomFile') === 'false',
};

export type PluginClass = 'ours' | 'left-out' | 'maven';

/** `ignored` holds artifactIds, with a group before or a goal and an execution's `@id` after. */
export function classify(
  execution: Execution,
  ignored: readonly string[],
  uses: (text: RegExp) => boolean,
): PluginClass {
  const { group, plugin, goal, id } = execution;
  const names = [plugin, `${plugin}:${goal}`, `${plugin}@${id}`, `${plugin}:${goal}@${id}`];
  if (names.some((name) => ignored.includes(name) || ignored.includes(`${group}:${name}`))) return 'left-out';
  if (OUR_GOALS[plugin]?.[goal] !== undefined) return 'ours';
  return names.some((name) => LEFT_OUT.has(name)) || HARMLESS_IF[names[1]]?.(execution, uses) ? 'left-out' : 'maven';
}
