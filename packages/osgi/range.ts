import { compareVersions, formatVersion, parseVersion, type Version } from './version';

/** OSGi Core §3.2.6. A range with no `high` is "this version or later". */
export interface VersionRange {
  readonly low: Version;
  readonly includesLow: boolean;
  readonly high?: Version;
  readonly includesHigh: boolean;
}

/** Undefined unless `text` is a valid range or version. */
export function parseRange(text: string): VersionRange | undefined {
  const interval = /^([[(])([^,]*),([^,]*)([\])])$/.exec(text.trim());
  const low = parseVersion(interval ? interval[2] : text);
  if (interval === null) return low && { low, includesLow: true, includesHigh: false };
  const high = parseVersion(interval[3]);
  return low && high && { low, high, includesLow: interval[1] === '[', includesHigh: interval[4] === ']' };
}

export function formatRange({ low, high, includesLow, includesHigh }: VersionRange): string {
  if (high === undefined) return formatVersion(low);
  return `${includesLow ? '[' : '('}${formatVersion(low)},${formatVersion(high)}${includesHigh ? ']' : ')'}`;
}

export function rangeIncludes({ low, high, includesLow, includesHigh }: VersionRange, version: Version): boolean {
  const fromLow = compareVersions(version, low);
  if (fromLow < 0 || (fromLow === 0 && !includesLow)) return false;
  const fromHigh = high === undefined ? -1 : compareVersions(version, high);
  return fromHigh < 0 || (fromHigh === 0 && includesHigh);
}

export function isEmptyRange({ low, high, includesLow, includesHigh }: VersionRange): boolean {
  const order = high === undefined ? -1 : compareVersions(low, high);
  return order > 0 || (order === 0 && !(includesLow && includesHigh));
}

/** One or two filter terms, to be placed inside `(&…)`. */
export function rangeTerms({ low, high, includesLow, includesHigh }: VersionRange, attribute = 'version'): string[] {
  const term = (operator: string, version: Version): string => `(${attribute}${operator}${formatVersion(version)})`;
  const terms = [includesLow ? term('>=', low) : `(!${term('<=', low)})`];
  if (high !== undefined) terms.push(includesHigh ? term('<=', high) : `(!${term('>=', high)})`);
  return terms;
}
