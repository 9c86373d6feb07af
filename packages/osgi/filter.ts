import { fail } from '@nx-bnd/diagnostics';
import type { AttributeValue, Scalar } from './capability';
import { compareVersions, parseVersion } from './version';

/** OSGi Core §3.2.7. A `like` holds the literal parts between its stars, so `(a=*)` has two empty ones. */
export type Filter =
  | { readonly kind: '&' | '|'; readonly operands: readonly Filter[] }
  | { readonly kind: '!'; readonly operand: Filter }
  | { readonly kind: '=' | '~=' | '>=' | '<='; readonly attribute: string; readonly value: string }
  | { readonly kind: 'like'; readonly attribute: string; readonly parts: readonly string[] };

const MAX_FILTER_DEPTH = 200;

export function parseFilter(text: string): Filter {
  let position = 0;
  const refuse = (cause: string): never =>
    fail('filter-syntax', `the filter ${text.slice(0, 300)} ${cause}`, {
      help: 'write it like (&(name=value)(version>=1.0))',
    });
  const peek = (): string | undefined => {
    while (text[position] <= ' ') position++;
    return text[position];
  };
  const expect = (character: string): void => {
    if (peek() !== character) refuse(`needs "${character}" at position ${position + 1}`);
    position++;
  };
  const comparison = (): Filter => {
    const start = position;
    while (position < text.length && !'=<>~()'.includes(text[position])) position++;
    const attribute = text.slice(start, position).trim();
    const kind = (['=', '~=', '>=', '<='] as const).find((operator) => text.startsWith(operator, position));
    if (attribute === '' || kind === undefined)
      return refuse(`needs a name and =, ~=, >= or <= at position ${start + 1}`);
    const parts = [''];
    for (position += kind.length; position < text.length && !'()'.includes(text[position]); position++) {
      if (text[position] === '*' && kind === '=') parts.push('');
      else parts[parts.length - 1] += text[position] === '\\' ? (text[++position] ?? '') : text[position];
    }
    return parts.length > 1 ? { kind: 'like', attribute, parts } : { kind, attribute, value: parts[0] };
  };
  const filter = (depth: number): Filter => {
    if (depth > MAX_FILTER_DEPTH) refuse(`nests deeper than ${MAX_FILTER_DEPTH}`);
    expect('(');
    const kind = peek();
    let result: Filter;
    if (kind === '&' || kind === '|' || kind === '!') {
      position++;
      const operands = [filter(depth + 1)];
      while (kind !== '!' && peek() === '(') operands.push(filter(depth + 1));
      result = kind === '!' ? { kind, operand: operands[0] } : { kind, operands };
    } else result = comparison();
    expect(')');
    return result;
  };
  const result = filter(0);
  if (peek() !== undefined) refuse(`goes on after its end, at position ${position + 1}`);
  return result;
}

export function escapeFilterValue(value: string): string {
  return value.replace(/[\\()*]/g, '\\$&');
}

export function matchesFilter(filter: Filter, attributes: ReadonlyMap<string, AttributeValue>): boolean {
  switch (filter.kind) {
    case '&':
      return filter.operands.every((operand) => matchesFilter(operand, attributes));
    case '|':
      return filter.operands.some((operand) => matchesFilter(operand, attributes));
    case '!':
      return !matchesFilter(filter.operand, attributes);
    default: {
      const actual = attributes.get(filter.attribute);
      if (actual === undefined) return false;
      if (filter.kind === 'like' && filter.parts.every((part) => part === '')) return true;
      return Array.isArray(actual)
        ? actual.some((item) => matchesScalar(filter, item))
        : matchesScalar(filter, actual as Scalar);
    }
  }
}

function matchesScalar(filter: Extract<Filter, { attribute: string }>, actual: Scalar): boolean {
  if (filter.kind === 'like') return typeof actual === 'string' && isLike(actual, filter.parts);
  const loosely = (text: string): string => text.replace(/\s/g, '').toLowerCase();
  if (filter.kind === '~=' && typeof actual === 'string') return loosely(actual) === loosely(filter.value);
  const order = compareTo(actual, filter.value);
  return filter.kind === '>=' ? order >= 0 : filter.kind === '<=' ? order <= 0 : order === 0;
}

/** NaN when `text` is not of the attribute's type. */
function compareTo(actual: Scalar, text: string): number {
  if (typeof actual === 'string') return actual < text ? -1 : actual > text ? 1 : 0;
  if (typeof actual === 'number') return text.trim() === '' ? NaN : actual - Number(text);
  if (typeof actual === 'bigint') return /^[+-]?\d+$/.test(text.trim()) ? Number(actual - BigInt(text)) : NaN;
  const version = parseVersion(text);
  return version ? compareVersions(actual, version) : NaN;
}

function isLike(text: string, parts: readonly string[]): boolean {
  if (!text.startsWith(parts[0])) return false;
  let position = parts[0].length;
  for (const part of parts.slice(1, -1)) {
    position = text.indexOf(part, position);
    if (position < 0) return false;
    position += part.length;
  }
  const last = parts[parts.length - 1];
  return text.length - last.length >= position && text.endsWith(last);
}
