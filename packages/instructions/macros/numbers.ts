import { fixedNotation, formatDouble, isLong, parseDouble, parseInteger } from '../java/numbers';
import { checkLength } from '../limits';
import { badArgument, type BuiltInCall, type MacroTable } from './built-in';
import { items } from './split';

const UNITS = ['b', 'Kb', 'Mb', 'Gb', 'Tb', 'Pb', 'Eb'];
const LETTERS = 'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ';

const sum = (list: readonly string[]): number => list.reduce((total, item) => total + parseDouble(item), 0);

/** The first of the largest items, or of the smallest for a `sign` of -1, as it was written. */
function extreme(lists: readonly string[], sign: number): string {
  const [first = 'NaN', ...rest] = items(lists);
  return rest.reduce((best, item) => (sign * parseDouble(item) > sign * parseDouble(best) ? item : best), first);
}

function byteSize(text: string): string {
  if (!isLong(text)) return 'Invalid number format';
  let [size, unit] = [Number(text), 0];
  for (; size >= 1024; unit++) size /= 1024;
  return `${size < 0 ? '-' : ''}${fixedNotation(size, 1)} ${UNITS[unit]}`;
}

function chance({ name, session, place }: BuiltInCall): number {
  session.track({ kind: 'untracked', what: `\${${name}}`, place });
  return Math.random();
}

export const NUMBER_MACROS: MacroTable = {
  'sum;LIST…': (lists) => formatDouble(sum(items(lists))),
  'average;LIST…': (lists) => {
    const list = items(lists);
    return list.length > 0
      ? formatDouble(sum(list) / list.length)
      : badArgument('an empty list has no average', 'give a number');
  },
  'nmax;LIST…': (lists) => extreme(lists, 1),
  'nmin;LIST…': (lists) => extreme(lists, -1),
  'ncompare;NUMBER;NUMBER': ([left, right]) => Math.sign(parseDouble(left) - parseDouble(right)) || 0,
  'isnumber;TEXT…': (texts) => texts.every((text) => /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/.test(text)),
  'bytes[;NUMBER…]': (sizes) => sizes.map(byteSize).join(' '),
  'rand;BOUND[;BOUND]': (bounds, call) => {
    const [low, high] = (bounds.length === 1 ? ['0', ...bounds] : bounds).map(parseInteger);
    return low + Math.floor(chance(call) * (high - low + 1));
  },
  'random[;LENGTH]': ([text = '8'], call) => {
    const length = parseInteger(text);
    checkLength(length * 16);
    const pick = (characters: string): string => characters[Math.floor(chance(call) * characters.length)];
    return Array.from({ length }, (_, index) => pick(index === 0 ? LETTERS : `${LETTERS}0123456789`)).join('');
  },
};
