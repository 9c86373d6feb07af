import { basename } from 'node:path';
import { at, type Place } from '@nx-bnd/diagnostics';
import type { PlacedClause, Settings } from '@nx-bnd/instructions';
import {
  matchesFilter,
  Namespace,
  parseClauses,
  parseFilter,
  parseVersion,
  providedCapability,
  requirement,
  splitList,
  ZERO_VERSION,
  type Requirement,
  type Resource,
} from '@nx-bnd/osgi';
import { identityFilter, requirementOf } from './aliases';
import { effectiveTime, matchesAttributes, nameOf } from './matching';
import type { Offer, Problem } from './model';

/** A problem, with what its explanations need. */
export interface Posed {
  readonly problem: Problem;
  /** Bundles of the repositories that may not be used, and why. */
  readonly excluded: ReadonlyMap<Resource, string>;
  /** Where each of the root's requirements is written. */
  readonly places: ReadonlyMap<Requirement, Place | undefined>;
}

export const BLACKLISTED = '-runblacklist excludes it';

function provides(resource: Resource, wanted: Requirement): boolean {
  return resource.capabilities.some((capability) => matchesAttributes(wanted, capability));
}

function exclusion(resource: Resource, blacklist: readonly Requirement[]): string | undefined {
  if (blacklist.some((entry) => provides(resource, entry))) return BLACKLISTED;
  if (resource.symbolicName.startsWith('ee.')) return 'bundles named ee.* are only for compiling';
  const isFramework = resource.capabilities.some(
    (capability) => capability.namespace === Namespace.package && nameOf(capability) === 'org.osgi.framework',
  );
  return isFramework ? 'it exports org.osgi.framework, which only the framework of -runfw may do' : undefined;
}

/** `@1.2` is a consumer's range, and `1.2@` a provider's. */
function augmentRange(text: string | undefined): string | undefined {
  const bare = text?.replace(/^@|@$/, '');
  const version = bare === text ? undefined : parseVersion(bare ?? '');
  if (version === undefined) return text;
  return `[${bare},${text!.startsWith('@') ? version.major + 1 : `${version.major}.${version.minor + 1}`})`;
}

/** `-augment` adds to what the bundles that it names declare. */
export function augmenter(settings: Settings): (resource: Resource) => Resource {
  const augments = settings.merged('-augment').map(({ name, params, place }) =>
    at(place, () => {
      const given = (...keys: string[]): PlacedClause[] => keys.flatMap((key) => parseClauses(params.get(key)));
      const range = augmentRange(params.get('version') ?? params.get('version:'));
      return {
        target: requirement(Namespace.identity, { filter: identityFilter(name, range) }),
        capabilities: given('capability:', 'cap:').map(providedCapability),
        requirements: given('requirement:', 'req:').map(requirementOf),
      };
    }),
  );
  return (resource) =>
    augments.reduce(
      (result, { target, capabilities, requirements }) =>
        provides(resource, target)
          ? {
              ...result,
              capabilities: [...result.capabilities, ...capabilities],
              requirements: [...result.requirements, ...requirements],
            }
          : result,
      resource,
    );
}

function effectiveTest(settings: Settings, system: Resource): (requirement: Requirement) => boolean {
  const skipped = new Map(
    settings.clauses('-resolve.effective').map((it) => [it.name, splitList(it.params.get('skip:'))]),
  );
  const platforms = system.capabilities.filter(({ namespace }) => namespace === Namespace.platform);
  return (candidate) => {
    // p2 can make a single requirement depend on the platform.
    const condition = candidate.directives.get('x-platform-filter');
    if (condition && !platforms.some(({ attributes }) => matchesFilter(parseFilter(condition), attributes)))
      return false;
    const time = effectiveTime(candidate);
    return time === 'resolve' || skipped.get(time)?.includes(candidate.namespace) === false;
  };
}

/** A name that starts with `@` rejects all that a resource with such a capability offers. */
function rejectionTest(settings: Settings): (offer: Offer) => boolean {
  const rules = settings.merged('-resolve.reject').map((it) => ({
    isWhole: it.name.startsWith('@'),
    wanted: requirementOf({ ...it, name: it.name.replace(/^@/, '') }),
  }));
  return ({ resource, capability }) =>
    rules.some(({ isWhole, wanted }) => (isWhole ? provides(resource, wanted) : matchesAttributes(wanted, capability)));
}

/** What the instructions of a `.bndrun` file ask of `resources`. */
export function poseProblem(settings: Settings, system: Resource, resources: readonly Resource[]): Posed {
  const places = new Map(settings.merged('-runrequires').map((it) => [requirementOf(it), it.place]));
  const blacklist = settings.merged('-runblacklist').map(requirementOf);
  const excluded = new Map<Resource, string>();
  for (const resource of resources) {
    const reason = exclusion(resource, blacklist);
    if (reason) excluded.set(resource, reason);
  }
  const symbolicName = basename(settings.instructions.file ?? 'the run');
  const problem: Problem = {
    root: { symbolicName, version: ZERO_VERSION, capabilities: [], requirements: [...places.keys()] },
    system,
    resources: resources.filter((resource) => !excluded.has(resource)),
    isEffective: effectiveTest(settings, system),
    isRejected: rejectionTest(settings),
    preferences: settings.clauses('-resolve.preferences').map(({ name }) => name),
  };
  return { problem, excluded, places };
}
