import { DiagnosticError } from '@nx-bnd/diagnostics';
import { matchesFilter, parseFilter, type AttributeValue, type Filter } from '@nx-bnd/osgi';
import { holds } from '../truth';
import { items } from './split';

/** Rewrites the operators that bnd adds to OSGi's: `!=`, `<` and `>`. */
function standardFilter(text: string): string {
  return text.replace(
    /\(([^()=<>~!&|]+)(!=|[<>~]?=|[<>]) *((?:[^()\\]|\\.)*)\)/g,
    (_term, key: string, operator: string, value: string) => {
      if (operator === '!=') return `(&(${key}=*)(!(${key}=${value})))`;
      return /^[<>]$/.test(operator)
        ? `(&(${key}${operator}=${value})(!(${key}=${value})))`
        : `(${key}${operator}${value})`;
    },
  );
}

function keysOf(filter: Filter): string[] {
  if ('attribute' in filter) return [filter.attribute];
  return 'operand' in filter ? keysOf(filter.operand) : filter.operands.flatMap(keysOf);
}

/** The condition of `${if}`: a filter over the keys, where `key[]` is a list, or else a plain value. */
export function isMet(condition: string, property: (key: string) => string | undefined): boolean {
  const text = condition.trim();
  if (!text.startsWith('(') || !text.endsWith(')')) return holds(text);
  let filter: Filter;
  try {
    filter = parseFilter(standardFilter(text));
  } catch (thrown) {
    // As in bnd, any other text in parentheses is false.
    if (thrown instanceof DiagnosticError) return false;
    throw thrown;
  }
  const attributes = new Map<string, AttributeValue>();
  for (const key of keysOf(filter)) {
    const value = property(key.replace(/\[\]$/, ''));
    if (value !== undefined) attributes.set(key, key.endsWith('[]') ? items(value) : value);
  }
  return matchesFilter(filter, attributes);
}
