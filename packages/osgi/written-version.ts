/** Where the numbers of a version are written. Without `numbers`, they are computed there and cannot be rewritten. */
export interface WrittenVersion<Value> {
  readonly value: Value;
  /** What the value's text starts with: up to three numbers, without the qualifier. */
  readonly numbers?: string;
}

const NUMBERS = /^\d+(\.\d+){0,2}/;
const LEADING_MACRO = /^\$[{([]([\w.-]+)[})\]]/;
const DEEPEST_MACRO = 20;

/** Follows macros such as `${base.version}` from `start` to the value that holds the numbers. */
export function writtenVersion<Value extends { readonly text: string }>(
  start: Value,
  valueOf: (key: string) => Value | undefined = () => undefined,
  depth = 0,
): WrittenVersion<Value> {
  // In `1.4.${build}` and `${base}.5`, what follows fewer than three numbers is part of them.
  const isPartial = (numbers: string, rest: string): boolean => numbers.split('.').length < 3 && /^[.$]/.test(rest);
  const { text } = start;
  const [macro = '', key] = LEADING_MACRO.exec(text) ?? [];
  const defined = key !== undefined && depth < DEEPEST_MACRO ? valueOf(key) : undefined;
  const numbers = NUMBERS.exec(text)?.[0];
  const found = defined ? writtenVersion(defined, valueOf, depth + 1) : { value: start, numbers };
  return isPartial(found.numbers ?? '', text.slice((numbers ?? macro).length)) ? { value: start } : found;
}
