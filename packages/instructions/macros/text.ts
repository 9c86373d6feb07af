import { error, warning, type Diagnostic, type Place } from '@nx-bnd/diagnostics';
import { compareText } from '@nx-bnd/files';
import { globSource } from '../glob';
import { javaFormat } from '../java/format';
import { parseInteger } from '../java/numbers';
import { javaRegex } from '../java/regex';
import { badArgument, type BuiltInCall, type BuiltInMacro, type MacroTable } from './built-in';
import { isMet } from './condition';
import { items, trim } from './split';

const UNESCAPED: Readonly<Record<string, string>> = { n: '\n', r: '\r', t: '\t', b: '\b', f: '\f' };

function message(make: (text: string, place: Place | undefined) => Diagnostic): BuiltInMacro {
  return (texts, { report, place }) => {
    for (const text of texts) report(make(text, place));
    return '';
  };
}

function substring(text: string, start: string, end: string): string {
  const bounds = [start, end].map((written) => {
    const bound = parseInteger(written) < 0 ? parseInteger(written) + text.length : parseInteger(written);
    if (bound >= 0 && bound <= text.length) return bound;
    return badArgument(`${written} is outside a text of ${text.length} characters`, 'count from 0, or back from -1');
  });
  return text.substring(bounds[0], bounds[1]);
}

function className(path: string, { report, place }: BuiltInCall): string[] {
  if (/\.(class|java)$/.test(path)) return [path.slice(0, path.lastIndexOf('.')).replaceAll('/', '.')];
  report(
    warning('macro-argument', `\${toclassname} leaves out ${path}`, {
      ...place,
      help: 'give paths that end in .class or .java',
      phrase: `in toclassname, ${path} is not a class path because it does not end in .class`,
    }),
  );
  return [];
}

export const TEXT_MACROS: MacroTable = {
  'if;CONDITION[;THEN[;ELSE]]': ([condition, then = 'true', otherwise = ''], { property }) =>
    isMet(condition, property) ? then : otherwise,
  'def;KEY[;DEFAULT]': ([key, fallback = ''], { property }) => property(trim(key)) ?? fallback,
  'literal;KEY': ([key]) => `\${${key}}`,
  'error[;MESSAGE…]': message((text, place) => error('macro-error', text, place)),
  'warning[;MESSAGE…]': message((text, place) => warning('macro-warning', text, place)),
  'is;TEXT;TEXT…': (texts) => texts.every((text) => text === texts[0]),
  'isempty[;TEXT…]': (texts) => texts.every((text) => trim(text) === ''),
  'compare;TEXT;TEXT': ([left, right]) => compareText(left, right),
  'startswith;TEXT;PREFIX': ([text, prefix]) => (text.startsWith(prefix) ? text : ''),
  'endswith;TEXT;SUFFIX': ([text, suffix]) => (text.endsWith(suffix) ? text : ''),
  'matches;TEXT;REGEX': ([text, pattern]) => javaRegex(pattern).matches(text),
  'find;TEXT;PART': ([text, part]) => text.indexOf(part),
  'findlast;PART;TEXT': ([part, text]) => text.lastIndexOf(part),
  'length[;TEXT]': ([text = '']) => text.length,
  'substring;TEXT;START[;END]': ([text, start, end = String(text.length)]) => substring(text, start, end),
  'trim;TEXT': ([text]) => trim(text),
  'toupper;TEXT': ([text]) => text.toUpperCase(),
  'tolower;TEXT': ([text]) => text.toLowerCase(),
  'unescape[;TEXT…]': (texts) => texts.join('').replace(/\\([nrtbf])/g, (_escape, letter: string) => UNESCAPED[letter]),
  'subst;TEXT;REGEX[;REPLACEMENT[;COUNT]]': ([text, pattern, replacement = '', count]) =>
    javaRegex(pattern).replace(text, replacement, count === undefined ? undefined : parseInteger(count)),
  'replacestring;TEXT;REGEX[;REPLACEMENT]': ([text, pattern, replacement = '']) =>
    javaRegex(pattern).replace(text, replacement),
  'format;FORMAT[;ARGUMENT…]': ([format, ...args]) => javaFormat(format, args),
  'glob;GLOB': ([pattern]) => {
    const source = pattern.startsWith('!') ? `(?!${globSource(pattern.slice(1))})` : globSource(pattern);
    javaRegex(source);
    return source;
  },
  'toclassname;LIST': ([list], call) => items(list).flatMap((path) => className(path, call)),
  'toclasspath;LIST[;EXTENSION]': ([list, extension = 'true']) =>
    items(list).map((name) => name.replaceAll('.', '/') + (extension.toLowerCase() === 'true' ? '.class' : '')),
};
