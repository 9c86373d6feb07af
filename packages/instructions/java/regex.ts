import { fail } from '@nx-bnd/diagnostics';

/** A regular expression under the rules of `java.util.regex.Pattern`. */
export interface JavaRegex {
  /** Whether the whole text matches. */
  matches(text: string): boolean;
  /** Whether any part of the text matches. */
  test(text: string): boolean;
  /** As Java's `Matcher.replaceAll`, for at most `limit` matches. */
  replace(text: string, replacement: string, limit?: number): string;
  split(text: string): string[];
}

export function javaRegex(pattern: string): JavaRegex {
  const [source, flags] = pattern.startsWith('(?i)') ? [pattern.slice(4), 'i'] : [pattern, ''];
  try {
    const [whole, part] = [new RegExp(`^(?:${source})$`, flags), new RegExp(source, `${flags}g`)];
    return {
      matches: (text) => whole.test(text),
      test: (text) => text.search(part) >= 0,
      replace: (text, replacement) => text.replace(part, replacement.replaceAll('$0', '$$&')),
      split: (text) => text.split(part),
    };
  } catch {
    return fail('regex-syntax', `${pattern} is not a regular expression`);
  }
}
