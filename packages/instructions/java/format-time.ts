import { fail } from '@nx-bnd/diagnostics';
import { formatDate, PLAIN_DATE } from './date-format';
import { isLong } from './numbers';
import { fixedZone, formatOffset, MINUTE, pad, parseOffset, utc, zonedTime, type ZonedTime } from './time';

/** What each letter after `%t` stands for, as a date pattern. The root locale abbreviates even the long names. */
const CONVERSIONS: Readonly<Record<string, string | ((time: ZonedTime) => string)>> = {
  H: 'HH',
  I: 'hh',
  k: 'H',
  l: 'h',
  M: 'mm',
  S: 'ss',
  L: 'SSS',
  N: 'SSS000000',
  p: (time) => formatDate('a', time).toLowerCase(),
  z: 'Z',
  Z: 'z',
  s: ({ millis }) => String(Math.floor(millis / 1000)),
  Q: ({ millis }) => String(millis),
  B: 'MMM',
  b: 'MMM',
  h: 'MMM',
  A: 'EEE',
  a: 'EEE',
  C: ({ local }) => pad(Math.floor(local.getUTCFullYear() / 100), 2),
  Y: 'yyyy',
  y: 'yy',
  j: 'DDD',
  m: 'MM',
  d: 'dd',
  e: 'd',
  R: 'HH:mm',
  T: 'HH:mm:ss',
  r: 'hh:mm:ss a',
  D: 'MM/dd/yy',
  F: 'yyyy-MM-dd',
  c: PLAIN_DATE,
};

const DATE = /^(\d{4})-?(\d\d)-?(\d\d)(?:[T ]?(\d\d):?(\d\d)(?::?(\d\d)(\.\d{1,9})?)?)?(Z|[+-][\d:]{2,5})?$/;

/** An ISO 8601 date, with or without its separators, or milliseconds since 1970. */
function parseTime(text: string): ZonedTime {
  const [, year, month, day, hour = '00', minute = '00', second = '00', fraction = '', zone] = DATE.exec(text) ?? [];
  const local = Date.parse(`${year}-${month}-${day}T${hour}:${minute}:${second}${fraction}Z`);
  if (Number.isNaN(local)) {
    if (isLong(text)) return zonedTime(Number(text), utc());
    fail('macro-argument', `"${text.slice(0, 200)}" is not a date`, {
      help: 'write it like 2024-02-29T13:05:09Z, or as milliseconds since 1970',
    });
  }
  const offset = parseOffset(zone ?? '') ?? 0;
  return zonedTime(local - offset * MINUTE, offset === 0 ? utc() : fixedZone(offset, formatOffset(offset, ':')));
}

/** Undefined for a letter that `java.util.Formatter` does not know. */
export function formatTime(letter: string, argument: string): string | undefined {
  const conversion = CONVERSIONS[letter];
  return typeof conversion === 'string'
    ? formatDate(conversion, parseTime(argument))
    : conversion?.(parseTime(argument));
}
