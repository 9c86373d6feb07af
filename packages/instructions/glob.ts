import { javaRegex } from './java/regex';
import { wildcardMatcher } from './wildcard';

const TOKENS = /\\Q.*?(?:\\E|$)|\\.?|\[(?:\\.|[^\]\\])*\]?|\(\??|./gsu;
const PLAIN: Readonly<Record<string, string>> = { '*': '.*', '?': '.', '+': '\\+' };

/** The Java regular expression for one of bnd's globs. After a group, `*`, `?`, `+` and `{n}` repeat it. */
export function globSource(pattern: string): string {
  const braces: ('choice' | 'count')[] = [];
  let followsGroup = false;
  return pattern.replace(TOKENS, (token) => {
    const repeats = followsGroup;
    followsGroup = token === ')' || token.startsWith('[');
    if (token === '{') {
      braces.push(repeats ? 'count' : 'choice');
      return repeats ? '{' : '(?:';
    }
    if (token === '}') {
      followsGroup = braces.pop() === 'choice';
      return followsGroup ? ')' : '}';
    }
    if (token === ',') return braces.at(-1) === 'choice' ? '|' : ',';
    if (/^[.$^@%]$/.test(token)) return `\\${token}`;
    return repeats ? token : (PLAIN[token] ?? token);
  });
}

/** Whether more than `*` is special in the pattern. */
export function needsRegex(pattern: string): boolean {
  return /[?|\\()[{]/.test(pattern);
}

/** bnd's glob: `*`, `?`, `[a-z]`, `{a,b}` and `(a|b)`. A star also matches slashes. */
export function glob(pattern: string): (text: string) => boolean {
  return needsRegex(pattern) ? javaRegex(globSource(pattern)).matches : wildcardMatcher(pattern);
}
