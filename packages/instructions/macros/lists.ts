import { compareText } from '@nx-bnd/files';
import { formatClauses } from '@nx-bnd/osgi';
import { parseInteger } from '../java/numbers';
import { javaRegex } from '../java/regex';
import { joinWithinLimit } from '../limits';
import { decorate } from '../merge';
import { holds } from '../truth';
import { badArgument, type BuiltInMacro, type MacroTable } from './built-in';
import { items, splitQuoted, trim } from './split';

function filtered(keepsMatches: boolean): BuiltInMacro {
  return ([list, pattern]) => {
    const regex = javaRegex(pattern);
    return items(list).filter((item) => regex.matches(item) === keepsMatches);
  };
}

function compared(keepsCommon: boolean): BuiltInMacro {
  return ([list = '', other = '']) => {
    const others = new Set(items(other));
    return items(list).filter((item) => others.has(item) === keepsCommon);
  };
}

function replaced(split: (list: string) => string[]): BuiltInMacro {
  return ([list, pattern, replacement = '', separator = ',']) => {
    const regex = javaRegex(pattern);
    return joinWithinLimit(split(list), separator, (item) => regex.replace(item, replacement));
  };
}

function outside(index: string, list: readonly string[]): never {
  return badArgument(`${index} is outside a list of ${list.length} items`, 'count from 0, or back from -1');
}

/** By length and then by text, which orders whole numbers of any size. */
function compareDigits(left: string, right: string): number {
  const [first, second] = [left.replace(/^0+/, ''), right.replace(/^0+/, '')];
  return first.length - second.length || compareText(first, second);
}

export const LIST_MACROS: MacroTable = {
  'join[;LIST…]': items,
  'sjoin;SEPARATOR[;LIST…]': ([separator, ...lists]) => joinWithinLimit(items(lists), separator, String),
  'size[;LIST…]': (lists) => items(lists).length,
  'first[;LIST…]': (lists) => items(lists)[0] ?? '',
  'last[;LIST…]': (lists) => items(lists).at(-1) ?? '',
  'get;INDEX;LIST…': ([index, ...lists]) => items(lists).at(parseInteger(index)) ?? outside(index, items(lists)),
  'sublist;START;END;LIST…': ([start, end, ...lists]) => {
    const list = items(lists);
    const bounds = [start, end].map((text) => {
      const bound = parseInteger(text) < 0 ? parseInteger(text) + list.length + 1 : parseInteger(text);
      return bound >= 0 && bound <= list.length ? bound : outside(text, list);
    });
    return list.slice(Math.min(...bounds), Math.max(...bounds));
  },
  'indexof;ITEM;LIST…': ([item, ...lists]) => items(lists).indexOf(item),
  'lastindexof;ITEM;LIST…': ([item, ...lists]) => items(lists).lastIndexOf(item),
  'uniq[;LIST…]': (lists) => [...new Set(items(lists))],
  'reverse;LIST…': (lists) => items(lists).reverse(),
  'sort[;LIST…]': (lists) => items(lists).sort(compareText),
  'nsort[;LIST…]': (lists) => items(lists).sort(compareDigits),
  'max;LIST…': (lists) => items(lists).sort(compareText).at(-1) ?? '',
  'min;LIST…': (lists) => items(lists).sort(compareText)[0] ?? '',
  'filter;LIST;REGEX': filtered(true),
  'select;LIST;REGEX': filtered(true),
  'filterout;LIST;REGEX': filtered(false),
  'reject;LIST;REGEX': filtered(false),
  'removeall[;LIST[;LIST]]': compared(false),
  'retainall[;LIST[;LIST]]': compared(true),
  'replace;LIST;REGEX[;REPLACEMENT[;SEPARATOR]]': replaced((list) => list.split(',').map(trim).filter(Boolean)),
  'replacelist;LIST;REGEX[;REPLACEMENT[;SEPARATOR]]': replaced((list) => splitQuoted(list, ',')),
  'split;REGEX[;TEXT…]': ([pattern, ...texts]) => texts.flatMap(javaRegex(pattern).split).filter(Boolean),
  'list[;KEY…]': (keys, { settings }) =>
    items(keys.map((key) => settings.get(trim(key)) ?? '')).map((item) => item.replace(/\\?;/g, '\\;')),

  // These three write the calls, which are then expanded like any result.
  'map;MACRO[;LIST…]': ([macro, ...lists]) => joinWithinLimit(items(lists), ',', (item) => `\${${macro};${item}}`),
  'foreach;MACRO[;LIST…]': ([macro, ...lists]) =>
    joinWithinLimit(items(lists), ',', (item, index) => `\${${macro};${item};${index}}`),
  'apply;MACRO[;LIST…]': ([macro, ...lists]) => `\${${macro};${items(lists).join(';')}}`,

  'decorated;KEY[;LITERALS]': ([key, literals = ''], { settings }) =>
    formatClauses(decorate(settings, trim(key), holds(literals))),
  'template;KEY;TEMPLATE…': ([key, ...parts], { settings, place }) =>
    joinWithinLimit(settings.decorated(trim(key)), ',', ({ name, params }) => {
      const attributes = Object.fromEntries([...params].map(([attribute, value]) => [`@${attribute}`, value]));
      return settings.with({ variables: { ...attributes, '@': name } }).expand(parts.join(';'), place);
    }),
};
