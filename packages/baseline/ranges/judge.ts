import {
  compareVersions,
  rangeIncludes,
  withoutQualifier,
  ZERO_VERSION,
  type Version,
  type VersionRange,
} from '@nx-bnd/osgi';
import { compareReleases } from '../verdict';
import type { Gap, Linkage } from './linker';
import type { Offer, Offers } from './offers';

/** What the providers of one requirement say about its lower bound. */
export type Judgement =
  | { readonly status: 'unchecked' | 'unused' }
  | { readonly status: 'ok'; readonly lowest: Offer }
  /** `enough` is a lower version that the code links against too. */
  | { readonly status: 'too-high'; readonly lowest: Offer; readonly enough: Version }
  /** `needed` is the lowest bound that is true, if there is one. `since` is the first offer without that gap. */
  | {
      readonly status: 'too-low';
      readonly lowest: Offer;
      readonly gaps: readonly (Gap & { readonly since?: Offer })[];
      readonly needed?: Version;
    };

export interface Trial {
  readonly range: VersionRange;
  readonly offers: Offers;
  link(offer: Offer): Promise<Linkage>;
}

async function firstFailing(offers: readonly Offer[], { link }: Trial): Promise<Offer | undefined> {
  for (const offer of offers) if ((await link(offer)).gaps.size > 0) return offer;
  return undefined;
}

/** Past what the code was compiled against, a member may be gone again, which would mislead a search. */
function isPastCompiled({ version }: Offer, from: Offer, { offers: { compiled } }: Trial): boolean {
  return compiled !== undefined && [from.version, compiled.version].every((it) => compareVersions(version, it) > 0);
}

/** A bound has no qualifier, and must shut out every release that fails, even one whose version the next has too. */
async function neededBound(failing: Offer, trial: Trial): Promise<Version | undefined> {
  const { offers, link, range } = trial;
  const isSound = async (it: Offer): Promise<boolean> =>
    isPastCompiled(it, failing, trial) || (await link(it)).gaps.size === 0;
  const { last } = await offers.turningPoint(failing, isSound);
  const above = await offers.lowest(({ version }) =>
    [last, failing].every((it) => compareReleases(version, it.version) > 0),
  );
  if (above.length === 0 || !rangeIncludes(range, above[0].version)) return undefined;
  const next = await firstFailing(above, trial);
  return next ? neededBound(next, trial) : withoutQualifier(above[0].version);
}

async function firstWithout({ subject }: Gap, failing: Offer, trial: Trial): Promise<Offer | undefined> {
  const { offers, link } = trial;
  const hasIt = async (it: Offer): Promise<boolean> => !(await link(it)).gaps.has(subject);
  const { next } = await offers.turningPoint(failing, async (it) => isPastCompiled(it, failing, trial) || hasIt(it));
  const found: Offer[] = [];
  for (const offer of [next, offers.compiled]) if (offer && (await hasIt(offer))) found.push(offer);
  return found.sort((left, right) => compareVersions(left.version, right.version))[0];
}

/** Only within the major version, which promises the same behaviour. A provider's range is narrow on purpose. */
async function lowerBoundThatHolds({ range: { low, high }, offers, link }: Trial): Promise<Version | undefined> {
  if (low.major === 0 || high?.major === low.major) return undefined;
  const floor = { ...ZERO_VERSION, major: low.major };
  if (compareReleases(low, floor) === 0) return undefined;
  const isSound = async (offer: Offer): Promise<boolean> => {
    const { gaps, isInDoubt } = await link(offer);
    return gaps.size === 0 && !isInDoubt;
  };
  const isBelow = ({ version }: Offer): boolean => compareReleases(version, low) < 0;
  for (let isHighEnough = (it: Offer): boolean => compareVersions(it.version, floor) >= 0; ;) {
    const [first] = await offers.lowest(async (it) => isHighEnough(it) && (!isBelow(it) || (await isSound(it))));
    if (!first || !isBelow(first)) return undefined;
    // An earlier release may have the same version, and lack something.
    const accepted = await offers.lowest(({ version }) => compareReleases(version, first.version) >= 0);
    if ((await Promise.all(accepted.map(isSound))).every(Boolean)) return withoutQualifier(first.version);
    isHighEnough = ({ version }) => compareReleases(version, first.version) > 0;
  }
}

export async function judgeRange(trial: Trial): Promise<Judgement> {
  const { range, offers, link } = trial;
  const from = await offers.lowest(({ version }) => rangeIncludes({ ...range, high: undefined }, version));
  const accepted = from.filter(({ version }) => rangeIncludes(range, version));
  if (accepted.length === 0) return { status: 'unchecked' };
  const lowest = await firstFailing(accepted, trial);
  if (!lowest) {
    const enough = await lowerBoundThatHolds(trial);
    return enough ? { status: 'too-high', lowest: accepted[0], enough } : { status: 'ok', lowest: accepted[0] };
  }
  const found = [...(await link(lowest)).gaps.values()];
  const gaps = await Promise.all(found.map(async (gap) => ({ ...gap, since: await firstWithout(gap, lowest, trial) })));
  return { status: 'too-low', lowest, gaps, needed: await neededBound(lowest, trial) };
}
