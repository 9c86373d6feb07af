import { fail } from '@nx-bnd/diagnostics';
import { DAY, formatOffset, pad, type ZonedTime } from './time';

const MONTHS = 'January February March April May June July August September October November December';
const DAYS = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday';

function word(words: string, index: number, width: number): string {
  return words.split(' ')[index].slice(0, width < 4 ? 3 : undefined);
}

function dayOfYear(date: Date): number {
  const newYear = new Date(date);
  newYear.setUTCMonth(0, 1);
  return (date.getTime() - newYear.getTime()) / DAY + 1;
}

// In the root locale a week starts on Sunday, and belongs to the year of its last day.
const endOfWeek = (date: Date): Date => new Date(date.getTime() + (6 - date.getUTCDay()) * DAY);

const year = (date: Date, width: number): string =>
  pad(width === 2 ? date.getUTCFullYear() % 100 : date.getUTCFullYear(), width);

const month = (date: Date, width: number): string | number =>
  width < 3 ? date.getUTCMonth() + 1 : word(MONTHS, date.getUTCMonth(), width);

/** A number is padded to the width of its letters. */
const FIELDS: Readonly<Record<string, (date: Date, width: number, time: ZonedTime) => string | number>> = {
  G: (date) => (date.getUTCFullYear() > 0 ? 'AD' : 'BC'),
  y: year,
  Y: (date, width) => year(endOfWeek(date), width),
  M: month,
  L: month,
  w: (date) => Math.ceil(dayOfYear(endOfWeek(date)) / 7),
  W: (date) => Math.ceil((date.getUTCDate() + 6 - date.getUTCDay()) / 7),
  D: dayOfYear,
  d: (date) => date.getUTCDate(),
  F: (date) => Math.ceil(date.getUTCDate() / 7),
  E: (date, width) => word(DAYS, date.getUTCDay(), width),
  u: (date) => date.getUTCDay() || 7,
  a: (date) => (date.getUTCHours() < 12 ? 'AM' : 'PM'),
  H: (date) => date.getUTCHours(),
  k: (date) => date.getUTCHours() || 24,
  K: (date) => date.getUTCHours() % 12,
  h: (date) => date.getUTCHours() % 12 || 12,
  m: (date) => date.getUTCMinutes(),
  s: (date) => date.getUTCSeconds(),
  S: (date) => date.getUTCMilliseconds(),
  z: (_date, width, { zone, millis }) => zone.name(millis, width >= 4),
  Z: (_date, _width, { offset }) => formatOffset(offset, ''),
  X: (_date, width, { offset }) =>
    offset === 0 ? 'Z' : formatOffset(offset, width === 2 ? '' : ':').slice(0, width === 1 ? 3 : undefined),
};

/** What `Date.toString` prints. */
export const PLAIN_DATE = 'EEE MMM dd HH:mm:ss z yyyy';

/** As `SimpleDateFormat`, in English. */
export function formatDate(pattern: string, time: ZonedTime): string {
  const refuse = (cause: string): never =>
    fail('macro-argument', `the date pattern ${pattern.slice(0, 200)} ${cause}`, {
      help: "put letters that stand for themselves in single quotes, as in yyyy-MM-dd'T'HH:mm",
    });
  let isQuoted = false;
  const text = pattern.replace(/''?|([a-zA-Z])\1*/g, (token, letter?: string) => {
    if (token === "'") isQuoted = !isQuoted;
    if (letter === undefined) return token.slice(1);
    if (isQuoted) return token;
    const value = (FIELDS[letter] ?? refuse(`has the unknown letter ${letter}`))(time.local, token.length, time);
    return typeof value === 'number' ? pad(value, token.length) : value;
  });
  return isQuoted ? refuse('has a quote that is never closed') : text;
}
