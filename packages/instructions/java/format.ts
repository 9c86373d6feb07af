import { fail } from '@nx-bnd/diagnostics';
import { checkLength } from '../limits';
import { holds } from '../truth';
import { formatTime } from './format-time';
import {
  fixedNotation,
  generalNotation,
  hexadecimalNotation,
  isLong,
  parseDouble,
  parseLong,
  scientificNotation,
} from './numbers';

interface Specifier {
  readonly flags: string;
  readonly width: number;
  readonly precision: number | undefined;
}

type Conversion = (argument: string, specifier: Specifier) => string;

function zeroPadded(prefix: string, digits: string, suffix: string, { flags, width }: Specifier): string {
  return prefix + digits.padStart(flags.includes('0') ? width - prefix.length - suffix.length : 0, '0') + suffix;
}

function grouped(digits: string): string {
  return digits.replace(/^\d{4,400}/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ','));
}

function signed(isNegative: boolean, digits: string, specifier: Specifier): string {
  const { flags } = specifier;
  const shown = flags.includes(',') ? grouped(digits) : digits;
  if (isNegative)
    return flags.includes('(') ? zeroPadded('(', shown, ')', specifier) : zeroPadded('-', shown, '', specifier);
  return zeroPadded(/[+ ]/.exec(flags)?.[0] ?? '', shown, '', specifier);
}

function unsigned(radix: number, prefix: string): Conversion {
  return (argument, specifier) =>
    zeroPadded(
      specifier.flags.includes('#') ? prefix : '',
      BigInt.asUintN(64, parseLong(argument)).toString(radix),
      '',
      specifier,
    );
}

function floating(notation: (value: number, precision: number | undefined) => string): Conversion {
  return (argument, specifier) => {
    const value = parseDouble(argument);
    if (Number.isNaN(value)) return 'NaN';
    if (!Number.isFinite(value)) return signed(value < 0, 'Infinity', { ...specifier, width: 0 });
    const digits = notation(value, specifier.precision);
    const pointed = specifier.flags.includes('#') && !digits.includes('.') ? digits.replace(/^\d+/, '$&.') : digits;
    return signed(value < 0 || Object.is(value, -0), pointed, specifier);
  };
}

function hashCode(text: string): number {
  let hash = 0;
  for (let index = 0; index < text.length; index++) hash = (Math.imul(hash, 31) + text.charCodeAt(index)) >>> 0;
  return hash;
}

function character(argument: string): string {
  if ([...argument].length === 1) return argument;
  if (isLong(argument) && Number(argument) >= 0 && Number(argument) <= 0x10ffff)
    return String.fromCodePoint(Number(argument));
  return fail('macro-argument', `"${argument.slice(0, 200)}" is not one character`, { help: 'use %s for a text' });
}

/** Each conversion with the flags that it allows, and `.` if it takes a precision. */
const CONVERSIONS: Readonly<Record<string, readonly [allowed: string, convert: Conversion]>> = {
  s: ['-.', (argument, { precision }) => argument.slice(0, precision)],
  b: ['-.', (argument, { precision }) => String(holds(argument)).slice(0, precision)],
  h: ['-.', (argument, { precision }) => hashCode(argument).toString(16).slice(0, precision)],
  c: ['-', character],
  d: [
    '-+ 0,(',
    (argument, specifier) => signed(parseLong(argument) < 0n, String(parseLong(argument)).replace('-', ''), specifier),
  ],
  o: ['-#0', unsigned(8, '0')],
  x: ['-#0', unsigned(16, '0x')],
  f: ['-#+ 0,(.', floating((value, precision = 6) => fixedNotation(value, precision))],
  e: ['-#+ 0(.', floating((value, precision = 6) => scientificNotation(value, precision))],
  g: ['-+ 0,(.', floating((value, precision = 6) => generalNotation(value, precision || 1))],
  a: ['-#+ .', floating(hexadecimalNotation)],
};

const SPECIFIER = /%(?:(\d{1,9})\$)?([-#+ 0,(<]{0,9})(\d{0,9})(?:\.(\d{1,9}))?([tT]?[a-zA-Z%])?/g;

/** As `String.format` in the root locale. Each argument is read as the type that its conversion needs. */
export function javaFormat(format: string, args: readonly string[]): string {
  let [ordinary, last, length] = [0, -1, 0];

  function convert(token: string, position: string | undefined, name: string, specifier: Specifier): string {
    const refuse = (cause: string): never =>
      fail('macro-argument', `${token} in the format ${format.slice(0, 200)} ${cause}`, {
        help: "follow Java's String.format, and write %% for a percent sign",
      });
    if (name === '%' || name === 'n') return name === 'n' ? '\n' : '%';
    const time: Conversion = (argument) => formatTime(name[1], argument) ?? refuse('is unknown');
    const known =
      name.length === 2 ? (['-', time] as const) : /[DOF]/.test(name) ? undefined : CONVERSIONS[name.toLowerCase()];
    const [allowed, conversion] = known ?? refuse('is unknown');
    const { flags, width, precision } = specifier;
    const used = flags.replace('<', '') + (precision === undefined ? '' : '.');
    if ([...used].some((flag) => !allowed.includes(flag))) refuse('has a flag or a precision that it cannot take');
    if (width === 0 && /[-0]/.test(flags)) refuse('needs a width');
    if (!flags.includes('<')) last = position ? Number(position) - 1 : ordinary++;
    const text = conversion(args[last] ?? refuse('has no argument'), specifier);
    return name[0] === name[0].toUpperCase() ? text.toUpperCase() : text;
  }

  return format.replace(
    SPECIFIER,
    (token, position: string | undefined, flags: string, digits: string, places?: string, name: string = '') => {
      const [width, precision] = [Number(digits), places === undefined ? undefined : Number(places)];
      checkLength((length += width + (precision ?? 0)));
      const text = convert(token, position, name, { flags, width, precision });
      checkLength((length += text.length));
      return flags.includes('-') ? text.padEnd(width) : text.padStart(width);
    },
  );
}
