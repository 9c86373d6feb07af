const CLOSERS: Readonly<Record<string, string>> = { '{': '}', '(': ')', '[': ']', '<': '>', '«': '»', '‹': '›' };

/** A call as it was written: `${name;argument;…}` in any of the brackets. */
export interface WrittenCall {
  readonly open: string;
  readonly close: string;
  /** The name and the arguments, not yet expanded, with one level of escapes removed. */
  readonly parts: readonly string[];
  /** The offset after the closing bracket. Undefined if there is none. */
  readonly end: number | undefined;
}

export function startsCall(text: string, offset: number): boolean {
  return text[offset] === '$' && offset + 2 < text.length && CLOSERS[text[offset + 1]] !== undefined;
}

/** As in bnd, a `\$` that ends the text stays, for the regular expression or the replacement that it is part of. */
export function isEscape(text: string, offset: number): boolean {
  return text[offset] === '\\' && ((text[offset + 1] === '$' && offset + 2 < text.length) || text[offset + 1] === ';');
}

/** Reads the call at `start`. Only brackets of its own kind are counted, so that the others may be unbalanced. */
export function readCall(text: string, start: number): WrittenCall {
  const open = text[start + 1];
  const close = CLOSERS[open];
  const parts: string[] = [];
  let part = '';
  let from = start + 2;
  let depth = 1;
  // The closers of calls in other brackets. Their semicolons are not ours.
  const inner: string[] = [];
  for (let offset = from; offset < text.length; offset++) {
    const character = text[offset];
    if (isEscape(text, offset)) {
      if (inner.length === 0) {
        part += text.slice(from, offset);
        from = offset + 1;
      }
      offset++;
    } else if (character === close) {
      if (--depth === 0) return { open, close, parts: [...parts, part + text.slice(from, offset)], end: offset + 1 };
    } else if (character === open) depth++;
    else if (character === ';' && depth === 1 && inner.length === 0) {
      parts.push(part + text.slice(from, offset));
      part = '';
      from = offset + 1;
    } else if (character === inner[inner.length - 1]) inner.pop();
    else if (startsCall(text, offset) && text[offset + 1] !== open && startsName(text, offset + 2))
      inner.push(CLOSERS[text[++offset]]);
    else if (inner.length > 0 && CLOSERS[character] === inner[inner.length - 1]) inner.push(CLOSERS[character]);
  }
  return { open, close, parts: [...parts, part + text.slice(from)], end: undefined };
}

/** Tells `$(name;…)` from a `$(` in a regular expression. */
function startsName(text: string, offset: number): boolean {
  return /^[\w.-]+;/.test(text.slice(offset, offset + 80));
}
