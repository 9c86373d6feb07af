import { groupBy, remembered } from '@nx-bnd/files';
import { compareVersions, satisfies, versionOf, type Requirement, type Resource, type Version } from '@nx-bnd/osgi';
import type { ClasspathEntry } from '@nx-bnd/project';
import type { Artifact } from '@nx-bnd/repository';
import type { Catalog } from './catalog';
import { providerOf, type Provider } from './provider';

/** What one provider has for a requirement. */
export interface Offer {
  readonly provider: Provider;
  readonly resource: Resource;
  /** That of the package, or of the bundle. */
  readonly version: Version;
  /** The releases that it is one of, oldest first, and its place among them. */
  readonly line: readonly Provider[];
  readonly index: number;
}

type Test = (offer: Offer) => boolean | Promise<boolean>;

/** The highest, where a bundle exports a package twice. */
function offeredVersion({ capabilities }: Resource, requirement: Requirement): Version | undefined {
  return capabilities
    .filter((it) => satisfies(requirement, it))
    .map(versionOf)
    .sort(compareVersions)
    .at(-1);
}

/** The providers of one package or bundle, at any version. */
export class Offers {
  private constructor(
    private readonly requirement: Requirement,
    private readonly lines: readonly (readonly Provider[])[],
    /** What the code was compiled against, if that is a bundle. */
    readonly compiled: Offer | undefined,
  ) {}

  /** `requirement` has no range, and `low` is the lower bound that was taken from it. */
  static async of(
    requirement: Requirement,
    low: Version,
    catalog: Catalog,
    known: Map<object, Provider>,
  ): Promise<Offers> {
    const providerFor = (it: Artifact | ClasspathEntry): Provider =>
      remembered(known, it, () => providerOf('path' in it ? { file: async () => it.path } : it));
    const listed = catalog.listed
      .flatMap((bundle) =>
        [offeredVersion(bundle.resource, requirement) ?? []].flat().map((version) => ({ bundle, version })),
      )
      .sort(
        (left, right) =>
          compareVersions(left.version, right.version) || compareVersions(left.bundle.version, right.bundle.version),
      );
    const lines: (readonly Provider[])[] = [
      ...groupBy(listed, ({ bundle }) => bundle.resource.symbolicName).values(),
    ].map((line) => line.map(({ bundle }) => providerFor(bundle)));
    let compiled: Offer | undefined;
    for (const entry of catalog.entries) {
      const offer = await offerAt(requirement, [providerFor(entry)], 0);
      if (!offer) continue;
      compiled ??= offer;
      const { earlier, later } = await catalog.lineageOf(entry);
      const isBelowRange = compareVersions(offer.version, low) < 0;
      lines.push((isBelowRange ? later : earlier).map(providerFor), offer.line);
    }
    return new Offers(requirement, lines, compiled);
  }

  /** Of each line the first offer that passes, and of those the ones with the lowest version. */
  async lowest(test: Test): Promise<Offer[]> {
    const firsts = await Promise.all(this.lines.map(async (line) => this.at(line, await this.search(line, 0, test))));
    const found = firsts
      .filter((it) => it !== undefined)
      .sort((left, right) => compareVersions(left.version, right.version));
    return found.filter(({ version }) => compareVersions(version, found[0].version) === 0);
  }

  /** The two neighbours in the line of `from` between which `test` starts to pass. `from` itself fails it. */
  async turningPoint(from: Offer, test: Test): Promise<{ last: Offer; next?: Offer }> {
    const index = await this.search(from.line, from.index + 1, test);
    return { last: (await this.at(from.line, index - 1)) ?? from, next: await this.at(from.line, index) };
  }

  private at(line: readonly Provider[], index: number): Promise<Offer | undefined> {
    return offerAt(this.requirement, line, index);
  }

  /** Each probe may be a download, so this halves the line, and takes it that what passes once goes on passing. */
  private async search(line: readonly Provider[], start: number, test: Test): Promise<number> {
    let [low, high] = [start, line.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      const offer = await this.at(line, middle);
      if (offer && (await test(offer))) high = middle;
      else low = middle + 1;
    }
    return low;
  }
}

async function offerAt(requirement: Requirement, line: readonly Provider[], index: number): Promise<Offer | undefined> {
  const provider = line.at(index);
  const resource = await provider?.resource();
  const version = resource && offeredVersion(resource, requirement);
  return version && { provider: provider!, resource, version, line, index };
}
