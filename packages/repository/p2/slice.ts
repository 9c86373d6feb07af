import { at, fail } from '@nx-bnd/diagnostics';
import { groupBy, remembered } from '@nx-bnd/files';
import {
  compareVersions,
  formatVersion,
  matchesAttributes,
  nameOf,
  Namespace,
  requirement,
  versionTerms,
  wantedName,
  escapeFilterValue,
  joinTerms,
  type Requirement,
} from '@nx-bnd/osgi';
import type { WantedUnit } from './target-definition';
import type { Unit } from './units';

function requirementFor({ id, version }: WantedUnit): Requirement {
  const terms =
    version === undefined ? [] : versionTerms('version', /^[[(]/.test(version) ? version : `[${version},${version}]`);
  return requirement(Namespace.identity, {
    filter: joinTerms('&', [`(${Namespace.identity}=${escapeFilterValue(id)})`, ...terms]),
  });
}

/**
 * The units that a target definition names, and what they require, for all platforms. A requirement that a unit among
 * those meets brings in no other. Features pin their plug-ins, so what goes by a unit's name is taken first.
 */
export function slice(units: readonly Unit[], wanted: readonly WantedUnit[]): Unit[] {
  const highestFirst = units.toSorted((left, right) => compareVersions(right.resource.version, left.resource.version));
  const offers = groupBy(
    highestFirst.flatMap((unit) => unit.resource.capabilities.map((capability) => ({ unit, capability }))),
    ({ capability }) => `${capability.namespace}=${nameOf(capability)}`,
  );
  const answers = new Map<string | undefined, Unit[]>();
  const providersOf = (needed: Requirement): Unit[] =>
    remembered(answers, needed.directives.get('filter'), () =>
      (offers.get(`${needed.namespace}=${wantedName(needed)}`) ?? [])
        .filter(({ capability }) => matchesAttributes(needed, capability))
        .map(({ unit }) => unit),
    );
  const chosen = new Set<Unit>();
  const [byName, others]: Requirement[][] = [[], []];
  const choose = (unit: Unit): void => {
    if (chosen.size === chosen.add(unit).size) return;
    for (const it of unit.resource.requirements) (it.namespace === Namespace.identity ? byName : others).push(it);
  };
  for (const root of wanted) {
    const [unit] = at(root.place, () => providersOf(requirementFor(root)));
    const versions = providersOf(requirementFor({ ...root, version: undefined })).map((it) =>
      formatVersion(it.resource.version),
    );
    choose(
      unit ??
        fail('target-platform', `no site of this target definition has ${[root.id, root.version].join(' ').trim()}`, {
          ...root.place,
          help:
            versions.length > 0
              ? `use ${versions.slice(0, 3).join(' or ')}, or 0.0.0 for the highest`
              : 'correct its id, or add its site',
        }),
    );
  }
  for (let [named, other] = [0, 0]; named < byName.length || other < others.length;) {
    const providers = providersOf(named < byName.length ? byName[named++] : others[other++]);
    if (providers.length > 0 && !providers.some((it) => chosen.has(it))) choose(providers[0]);
  }
  return units.filter((it) => chosen.has(it));
}
