/** OSGi Core §3.2.5. */
export interface Version {
  readonly major: number;
  readonly minor: number;
  readonly micro: number;
  readonly qualifier: string;
}

export const ZERO_VERSION: Version = { major: 0, minor: 0, micro: 0, qualifier: '' };

const VERSION = /^(\d{1,10})(?:\.(\d{1,10})(?:\.(\d{1,10})(?:\.([\w-]+))?)?)?$/;
const LARGEST_SEGMENT = 2 ** 31 - 1;

/** Undefined unless `text` is a valid version. */
export function parseVersion(text: string): Version | undefined {
  const match = VERSION.exec(text.trim());
  if (match === null) return undefined;
  const [major, minor, micro] = [Number(match[1]), Number(match[2] ?? 0), Number(match[3] ?? 0)];
  return Math.max(major, minor, micro) > LARGEST_SEGMENT
    ? undefined
    : { major, minor, micro, qualifier: match[4] ?? '' };
}

export function formatVersion({ major, minor, micro, qualifier }: Version): string {
  return `${major}.${minor}.${micro}${qualifier && `.${qualifier}`}`;
}

export function compareVersions(left: Version, right: Version): number {
  const byQualifier = left.qualifier < right.qualifier ? -1 : left.qualifier > right.qualifier ? 1 : 0;
  return left.major - right.major || left.minor - right.minor || left.micro - right.micro || byQualifier;
}

export function withoutQualifier(version: Version): Version {
  return { ...version, qualifier: '' };
}

const LOOSE_VERSION = /^(\d+)(?:\.(\d+)(?:\.(\d+))?)?(?:[^a-zA-Z\d](.*))?$/s;
const LOOSE_RANGE = /^([[(])\s*([\w.-]+)\s*,\s*([\w.-]+)\s*([\])])$/;

/** bnd's short forms: `@1.2` ends before the next major version, `1.2@` before the next minor one, and `=1.2` is just that. */
function shortRange(text: string): string | undefined {
  const [, before, written = '', after] = /^([@=]?)([^@]*)(@?)$/.exec(text) ?? [];
  const low = !before === !after ? undefined : parseVersion(written);
  if (low === undefined) return undefined;
  if (before === '=') return `[${written},${written}]`;
  return `[${written},${before ? `${low.major + 1}.0` : `${low.major}.${low.minor + 1}`})`;
}

/** Turns a Maven-style version or range, such as `1.2-rc.1`, into an OSGi one. Anything else comes back as it is. */
export function cleanUpVersion(text: string): string {
  const trimmed = text.trim();
  if (parseVersion(trimmed)) return trimmed;
  const short = shortRange(trimmed);
  if (short) return short;
  const range = LOOSE_RANGE.exec(trimmed);
  if (range) return `${range[1]}${cleanUpVersion(range[2])},${cleanUpVersion(range[3])}${range[4]}`;
  const match = LOOSE_VERSION.exec(trimmed);
  if (match === null) return text;
  const numbers = match.slice(1, 4).filter((number) => number !== undefined);
  // A number too large for a segment, such as a time stamp, moves to the qualifier.
  const fits = (number: string): boolean => Number(number) <= LARGEST_SEGMENT;
  // As in bnd, numbers that lead the rest are dropped: 1.2.3.4.Final is 1.2.3.Final.
  const rest = (match[4] ?? '').replace(/^(?:\d+[.-])+/, '').replace(/[^\w-]/g, '');
  const qualifier = numbers.filter((number) => !fits(number)).join('') + rest;
  const [major = 0, minor = 0, micro = 0] = numbers.map((number) => (fits(number) ? Number(number) : 0));
  return formatVersion({ major, minor, micro, qualifier });
}

/** As `parseVersion`, after `cleanUpVersion`. */
export function parseLooseVersion(text: string): Version | undefined {
  return parseVersion(cleanUpVersion(text));
}
