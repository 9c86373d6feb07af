import { fail } from '@nx-bnd/diagnostics';
import { checkLength } from '../limits';
import { Matcher, type Spans } from './regex-matcher';
import { parseRegex } from './regex-parser';
import { compileRegex, type Program } from './regex-program';

/** A regular expression under the rules of `java.util.regex.Pattern`. No match takes exponential time. */
export interface JavaRegex {
  /** Whether the whole text matches. */
  matches(text: string): boolean;
  /** `replacement` with the groups of the whole text's match. Undefined if it does not match. */
  rewrite(text: string, replacement: string): string | undefined;
  /** Whether any part of the text matches. */
  test(text: string): boolean;
  /** As Java's `Matcher.replaceAll`, for at most `limit` matches. */
  replace(text: string, replacement: string, limit?: number): string;
  /** The texts between the matches, empty ones too. */
  split(text: string): string[];
}

export function javaRegex(pattern: string): JavaRegex {
  const program = compileRegex(pattern, parseRegex(pattern));
  return {
    matches: (text) => new Matcher(program, text).whole() !== undefined,
    rewrite(text, replacement) {
      const spans = new Matcher(program, text).whole();
      return spans && substitute(replacement, text, spans, program);
    },
    test: (text) => !new Matcher(program, text).all().next().done,
    replace(text, replacement, limit = Infinity) {
      let [result, from] = ['', 0];
      for (const spans of new Matcher(program, text).all()) {
        if (limit-- <= 0) break;
        result += text.slice(from, spans[0]) + substitute(replacement, text, spans, program);
        checkLength(result.length);
        from = spans[1];
      }
      return result + text.slice(from);
    },
    split(text) {
      const parts: string[] = [];
      let from = 0;
      for (const [start, end] of new Matcher(program, text).all()) {
        parts.push(text.slice(from, start));
        from = end;
      }
      return [...parts, text.slice(from)];
    },
  };
}

function substitute(replacement: string, text: string, spans: Spans, { groupCount, groupNames }: Program): string {
  let length = 0;
  return replacement.replace(
    /\\(.?)|\$(?:(\d+)|\{(\w+)\})?/gs,
    (token, escaped?: string, digits?: string, name?: string) => {
      if (escaped) return escaped;
      // Digits belong to the group's number only while there is such a group.
      let used = 1;
      while (digits && used < digits.length && Number(digits.slice(0, used + 1)) <= groupCount) used++;
      const index = digits ? Number(digits.slice(0, used)) : groupNames.get(name ?? '');
      if (index === undefined || index > groupCount)
        return fail('regex-syntax', `${token} in the replacement ${replacement.slice(0, 200)} names no group`, {
          help: 'refer to a group of the pattern, as in $1',
        });
      const group = spans[2 * index + 1] < 0 ? '' : text.slice(spans[2 * index], spans[2 * index + 1]);
      checkLength((length += group.length));
      return group + (digits?.slice(used) ?? '');
    },
  );
}
