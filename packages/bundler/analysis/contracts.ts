import { error, warning, type Report } from '@nx-bnd/diagnostics';
import { firstMatch, selectors } from '@nx-bnd/instructions';
import {
  clause,
  compareVersions,
  escapeFilterValue,
  formatVersion,
  parseVersion,
  splitList,
  ZERO_VERSION,
  type Clause,
} from '@nx-bnd/osgi';
import { headerOf } from '../classpath';
import { placeOf, type Build } from '../types';

const NAMESPACE = 'osgi.contract';

/** A set of packages that is versioned as a whole (OSGi Compendium §135.3). */
export interface Contract {
  readonly name: string;
  readonly from: string;
  readonly packages: readonly string[];
  readonly requirement: Clause;
}

/** The contracts on the class path and in `-define-contract` that `-contract` accepts. */
export function findContracts({ settings, classpath }: Build, report: Report): Contract[] {
  const isSet = settings.keys().some((key) => /^-contract(\.|$)/.test(key));
  const accepted = selectors(isSet ? settings.decorated('-contract') : ['*']);
  const offers = [
    ...classpath.archives.map((archive) => ({
      from: archive.name,
      capabilities: headerOf(archive, 'Provide-Capability'),
    })),
    { from: '-define-contract', capabilities: settings.merged('-define-contract') },
  ];
  const contracts = new Map<string, Contract>();
  for (const { from, capabilities } of offers)
    for (const { name: namespace, params } of capabilities) {
      const name = namespace === NAMESPACE ? params.get(NAMESPACE) : undefined;
      const pattern = name === undefined ? undefined : firstMatch(accepted, name);
      if (name === undefined || pattern === undefined || pattern.negated) continue;
      const highest = splitList(params.get('version'))
        .flatMap((text) => parseVersion(text) ?? [])
        .sort(compareVersions)
        .at(-1);
      if (highest === undefined)
        report(
          warning('contract', `the contract ${name} from ${from} has no version, so 0.0.0 is required`, {
            ...placeOf(settings, '-contract'),
            help: `leave it out with -contract: !${name}, *`,
            phrase: `Contract [name=${name};version=0.0.0;from=${from}] does not declare a version, assumed 0.0.0.`,
          }),
        );
      const filter = `(&(${NAMESPACE}=${escapeFilterValue(name)})(version=${formatVersion(highest ?? ZERO_VERSION)}))`;
      const requirement = clause(NAMESPACE, {
        [NAMESPACE]: name,
        ...Object.fromEntries(pattern.params),
        'filter:': filter,
      });
      if (!contracts.has(filter))
        contracts.set(filter, { name, from, packages: splitList(params.get('uses:')), requirement });
    }
  return [...contracts.values()];
}

/** The contract that covers an imported package. */
export function contractFor(
  packageName: string,
  contracts: readonly Contract[],
  { settings }: Build,
  report: Report,
): Contract | undefined {
  const covering = contracts.filter(({ packages }) => packages.includes(packageName));
  if (covering.length > 1)
    report(
      error(
        'contract',
        `${packageName} is in several contracts: ${covering.map(({ name, from }) => `${name} from ${from}`).join(', ')}`,
        {
          ...placeOf(settings, '-contract'),
          help: 'name the one to use in -contract, or take the other off the class path',
          phrase: `Contracts [${covering.map(({ name }) => name).join(', ')}] declare the same packages in their uses: directive: [${packageName}].`,
        },
      ),
    );
  return covering[0];
}
