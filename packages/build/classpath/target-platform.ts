import { openArchive } from '@nx-bnd/archive';
import { at } from '@nx-bnd/diagnostics';
import { once, remembered } from '@nx-bnd/files';
import { findJdk } from '@nx-bnd/jdk';
import {
  describeBundle,
  filterOf,
  isOptional,
  matchesFilter,
  Namespace,
  satisfies,
  termsOf,
  wantedName,
  type Capability,
  type Manifest,
  type Requirement,
  type Resource,
} from '@nx-bnd/osgi';
import type { Bundle, Repositories } from '@nx-bnd/repository';
import { bundlesIn } from './listing';
import { extendsApi, Providers, provides, wiringRequirements } from './providers';
import { isExtensible } from './wiring';

const jdkPackages = new WeakMap<object, Set<string>>();

export function isJdkPackage(name: string): boolean {
  const jdk = name.startsWith('java.') ? undefined : findJdk();
  if (jdk && !jdkPackages.has(jdk)) jdkPackages.set(jdk, new Set([...jdk.modules().values()].flat()));
  return name.startsWith('java.') || (jdk !== undefined && jdkPackages.get(jdk)!.has(name));
}

export function isInJdk(requirement: Requirement): boolean {
  return requirement.namespace === Namespace.package && isJdkPackage(wantedName(requirement) ?? '');
}

/** p2's metadata lacks the attributes of exports, so a term about one may hold. The manifest then decides. */
function maySatisfy(requirement: Requirement, { attributes }: Capability): boolean {
  return termsOf(filterOf(requirement)).every(
    (term) => (term.kind === '=' && !attributes.has(term.attribute)) || matchesFilter(term, attributes),
  );
}

/** A bundle or a feature of a repository. */
export class Release {
  readonly resource: Resource;

  constructor(
    private readonly bundle: Bundle,
    private readonly repositories: Repositories,
    /** Its repository tells only a part of what its manifest says. */
    readonly isAbridged: boolean,
  ) {
    this.resource = bundle.resource;
  }

  /** Through `select`, so that the lock file records it. */
  readonly file = once(async (): Promise<string> => {
    const { symbolicName: name, version } = this.resource;
    const range = { low: version, includesLow: true, includesHigh: false };
    return ((await this.repositories.select({ name, range, strategy: 'exact' })) ?? this.bundle).file();
  });

  readonly manifest = once(async (): Promise<Manifest | undefined> => openArchive(await this.file()).manifest);

  readonly described = once(async (): Promise<Resource> => {
    const manifest = this.isAbridged ? await this.manifest() : undefined;
    return (manifest && at({ file: await this.file() }, () => describeBundle(manifest))) ?? this.resource;
  });
}

export interface Walk {
  readonly platform: Capability;
  /** The hosts in the workspace whose fragments may add to their API. */
  readonly extensible?: readonly (readonly [Resource, Requirement])[];
  /** Asked before the repositories about what a release requires. */
  isAnswered(requirement: Requirement): boolean;
  unanswered(requirement: Requirement, isOwn: boolean): void;
}

const platforms = new WeakMap<Repositories, Promise<TargetPlatform>>();

/** All that the repositories list, which is what plug-ins are built against. */
export class TargetPlatform {
  private readonly found = new Map<string, Promise<Release | undefined>>();

  private constructor(readonly releases: Providers<Release>) {}

  static of(repositories: Repositories): Promise<TargetPlatform> {
    const list = async (): Promise<TargetPlatform> => {
      const lists = repositories.all.map(async (repository) =>
        (await bundlesIn([repository])).map((it) => new Release(it, repositories, repository.kind === 'p2')),
      );
      return new TargetPlatform(new Providers((await Promise.all(lists)).flat()));
    };
    if (!platforms.has(repositories)) platforms.set(repositories, list());
    return platforms.get(repositories)!;
  }

  find(requirement: Requirement, platform: Capability): Promise<Release | undefined> {
    const key = [requirement.directives.get('filter'), ...platform.attributes.values()].join();
    return remembered(this.found, key, async () => {
      for (const release of this.releases.of(requirement, platform, maySatisfy)) {
        const isComplete = !release.isAbridged || requirement.namespace !== Namespace.package;
        if (provides(isComplete ? release.resource : await release.described(), requirement, satisfies)) return release;
      }
      return undefined;
    });
  }

  /** What the requirements are wired to, and what that is wired to in turn: javac needs supertypes that no code names. */
  async closure(own: readonly Requirement[], walk: Walk): Promise<Release[]> {
    const { platform } = walk;
    const chosen = new Map<Release, Resource>();
    const keyOf = (it: Requirement): string => it.directives.get('filter') ?? '';
    const seen = new Set(own.map(keyOf));
    const chosenFor = (requirement: Requirement): Release | undefined =>
      this.releases
        .of(requirement, platform, maySatisfy)
        .find((it) => chosen.has(it) && provides(chosen.get(it)!, requirement));
    let fragments = (walk.extensible ?? []).flatMap(([host, wire]) => this.apiFragments(host, wire, platform));
    for (let round = own, isOwn = true; round.length + fragments.length > 0; isOwn = false) {
      const open = round.filter((it) => !isInJdk(it) && (isOwn || !walk.isAnswered(it)));
      const found = await Promise.all(open.map((it) => chosenFor(it) ?? this.find(it, platform)));
      await Promise.all([...fragments, ...found].map((it) => it?.described()));
      const before = chosen.size;
      for (const fragment of fragments.splice(0)) chosen.set(fragment, await fragment.described());
      for (const [position, requirement] of open.entries()) {
        const release = chosenFor(requirement) ?? found[position];
        if (release === undefined) walk.unanswered(requirement, isOwn);
        else {
          chosen.set(release, await release.described());
          const attached = this.apiFragments(release.resource, requirement, platform).filter((it) => !chosen.has(it));
          if (attached.length > 0 && isExtensible((await release.manifest())?.main)) fragments.push(...attached);
        }
      }
      fragments = [...new Set(fragments)];
      round = [...chosen.values()]
        .slice(before)
        .flatMap(wiringRequirements)
        .filter((it) => !isOptional(it) && it.namespace !== Namespace.identity)
        .filter((it) => seen.size < seen.add(keyOf(it)).size);
    }
    return [...chosen.keys()];
  }

  private apiFragments(host: Resource, wire: Requirement, platform: Capability): Release[] {
    if (wire.namespace === Namespace.host) return [];
    return this.releases.fragmentsOf(host, platform).filter(({ resource }) => extendsApi(resource, wire));
  }
}
