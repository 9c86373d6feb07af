import { fail } from '@nx-bnd/diagnostics';

export interface Zone {
  /** East of Greenwich, in minutes. */
  offset(millis: number): number;
  name(millis: number, isLong: boolean): string;
}

/** An instant as a clock in some zone shows it. */
export interface ZonedTime {
  readonly millis: number;
  readonly zone: Zone;
  readonly offset: number;
  /** Its UTC fields are the local ones. */
  readonly local: Date;
}

export const MINUTE = 60_000;
export const DAY = 86_400_000;

export const pad = (value: number, width: number): string => String(value).padStart(width, '0');

export function formatOffset(minutes: number, separator: string): string {
  const size = Math.abs(minutes);
  return `${minutes < 0 ? '-' : '+'}${pad(Math.floor(size / 60), 2)}${separator}${pad(size % 60, 2)}`;
}

export function fixedZone(minutes: number, name: string, longName = name): Zone {
  return { offset: () => minutes, name: (_millis, isLong) => (isLong ? longName : name) };
}

export const utc = (): Zone => fixedZone(0, 'UTC', 'Coordinated Universal Time');

/** The minutes of `+2`, `+0230` or `-02:30`. */
export function parseOffset(text: string): number | undefined {
  const match = /^([+-])(\d{1,2}?)(?::?([0-5]\d))?$/.exec(text);
  return match ? Number(`${match[1]}1`) * (Number(match[2]) * 60 + Number(match[3] ?? 0)) : undefined;
}

// Each of these knows the abbreviations of its own part of the world.
const LOCALES = ['en-US', 'en-GB', 'en-AU', 'en-IN', 'en-SG'];
const ABBREVIATIONS: Readonly<Record<string, string>> = {
  'Moscow Standard Time': 'MSK',
  'Brasilia Standard Time': 'BRT',
  'Brasilia Summer Time': 'BRST',
};

function regionalZone(timeZone: string): Zone {
  const label = (millis: number, timeZoneName: 'short' | 'long' | 'longOffset', locale = 'en-US'): string =>
    new Intl.DateTimeFormat(locale, { timeZone, timeZoneName }).formatToParts(millis).at(-1)!.value;
  label(0, 'longOffset');
  return {
    offset: (millis) => parseOffset(label(millis, 'longOffset').slice(3, 9)) ?? 0,
    name(millis, isLong) {
      const long = label(millis, 'long');
      if (isLong || long.startsWith('GMT')) return long;
      const short = LOCALES.map((locale) => label(millis, 'short', locale)).find((it) => /^[A-Z]+$/.test(it));
      return short ?? ABBREVIATIONS[long] ?? long.replace(/[^A-Z]/g, '');
    },
  };
}

/** The zone that `TimeZone.getTimeZone` gives. Undefined for an unknown one. */
export function findZone(id: string): Zone | undefined {
  if (id === 'UTC') return utc();
  if (id === 'GMT') return fixedZone(0, 'GMT', 'Greenwich Mean Time');
  const minutes = id.startsWith('GMT') ? parseOffset(id.slice(3)) : undefined;
  if (minutes !== undefined) return fixedZone(minutes, `GMT${formatOffset(minutes, ':')}`);
  try {
    return /^[A-Za-z]/.test(id) ? regionalZone(id) : undefined;
  } catch {
    return undefined;
  }
}

const LATEST = 8.6e15;

export function zonedTime(millis: number, zone: Zone): ZonedTime {
  if (!(Math.abs(millis) <= LATEST))
    fail('macro-argument', `${millis} is not a time`, { help: 'give the milliseconds since 1970' });
  const offset = zone.offset(millis);
  return { millis, zone, offset, local: new Date(millis + offset * MINUTE) };
}
