import type { Place } from '@nx-bnd/diagnostics';
import { clause, formatClause } from '@nx-bnd/osgi';
import type { MavenModule, PomElement } from '@nx-bnd/project';
import { itemsAt, placeOf, textAt, textsAt } from '../model/element';
import { literal } from './definitions';
import { configurationOf } from './executions';

/** What a POM says about a module's previous release. */
export interface BaselineSetup {
  /** `group:artifact` */
  readonly artifact: string;
  /** The options of the two baseline plugins, as bnd's instructions. */
  readonly instructions: Readonly<Record<string, string | undefined>>;
  /** Of the plugin's configuration. Missing if the POM runs neither. */
  readonly place?: Place;
  /** Where releases are deployed, as a clause of `-plugin`. */
  readonly deployedTo?: string;
}

const PLUGINS = ['bnd-baseline-maven-plugin', 'maven-bundle-plugin'];

/** The names that each option has in the two plugins, and those of the properties that set it. */
const OPTIONS = {
  group: [['base/groupId', 'comparisonGroupId'], ['comparisonGroupId']],
  artifact: [['base/artifactId', 'comparisonArtifactId'], ['comparisonArtifactId']],
  version: [['base/version', 'comparisonVersion'], ['comparisonVersion']],
  skip: [['skip'], ['bnd.baseline.skip', 'baseline.skip']],
  asksDeployed: [['includeDistributionManagement'], ['bnd.baseline.include.distribution.management']],
};

function baselineConfiguration(pom: PomElement): PomElement | undefined {
  for (const plugin of itemsAt(pom, 'build/plugins').filter((it) => PLUGINS.includes(textAt(it, 'artifactId') ?? ''))) {
    const execution = itemsAt(plugin, 'executions').find((it) => textsAt(it, 'goals').includes('baseline'));
    if (execution || textAt(plugin, 'artifactId') === PLUGINS[0]) return configurationOf(plugin, execution);
  }
  return undefined;
}

export function baselineSetup({ pom, properties, coordinate }: MavenModule): BaselineSetup {
  const configuration = baselineConfiguration(pom);
  const option = (name: keyof typeof OPTIONS): string | undefined => {
    const [paths, keys] = OPTIONS[name];
    return (
      configuration &&
      [...paths.map((it) => textAt(configuration, it)), ...keys.map((it) => properties.get(it))].find(Boolean)
    );
  };
  const list = (...paths: string[]): string | undefined =>
    literal(paths.flatMap((it) => textsAt(configuration, it)).join(',')) || undefined;
  // A range asks for the latest release, as no version does.
  const version = /^\d[\w.-]*$/.exec(option('version') ?? '')?.[0];
  const [name = 'default', url] = ['id', 'url'].map((it) => textAt(pom, `distributionManagement/repository/${it}`));
  const isAsked = option('asksDeployed') !== 'false' && url !== undefined && /^(https?|file):[^$]*$/i.test(url);
  return {
    artifact: `${option('group') ?? coordinate.group}:${option('artifact') ?? coordinate.artifact}`,
    instructions: {
      '-baseline': option('skip') === 'true' ? '!*' : version && `*;version=${version}`,
      '-diffpackages': list('diffpackages', 'filters'),
      '-diffignore': list('diffignores'),
    },
    place: configuration && placeOf(configuration),
    deployedTo: isAsked
      ? formatClause(clause('aQute.bnd.repository.maven.provider.MavenBndRepository', { name, releaseUrl: url }))
      : undefined,
  };
}
