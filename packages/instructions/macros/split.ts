/** As `String.trim`: only ASCII blanks and control characters go. */
export function trim(text: string): string {
  let [start, end] = [0, text.length];
  while (start < end && text[start] <= ' ') start++;
  while (start < end && text[end - 1] <= ' ') end--;
  return text.slice(start, end);
}

/** Splits at `separators` outside quotes. Quotes and backslashes stay, and empty items go. */
export function splitQuoted(text: string, separators: string): string[] {
  const parts: string[] = [];
  let from = 0;
  let quote: string | undefined;
  for (let offset = 0; offset < text.length; offset++) {
    const character = text[offset];
    if (character === '\\') offset++;
    else if (quote !== undefined) quote = character === quote ? undefined : quote;
    else if (character === '"' || character === "'") quote = character;
    else if (separators.includes(character)) {
      parts.push(text.slice(from, offset));
      from = offset + 1;
    }
  }
  return [...parts, text.slice(from)].map(trim).filter(Boolean);
}

/** The items of all of `lists`. */
export function items(lists: string | readonly string[]): string[] {
  return [lists].flat().flatMap((list) => splitQuoted(list, ','));
}
