import { javaRegex } from './java/regex';
import { wildcardMatcher } from './wildcard';

/** The Java regular expression for one of bnd's globs. */
export function globSource(pattern: string): string {
  let braces = 0;
  return pattern.replace(/\\.|\[[^\]]*\]|[*?.$^{},]/gs, (token) => {
    if (token.length > 1) return token;
    if (token === '{') return (braces++, '(?:');
    if (token === '}') return braces > 0 ? (braces--, ')') : '\\}';
    if (token === ',') return braces > 0 ? '|' : ',';
    return token === '*' ? '.*' : token === '?' ? '.' : `\\${token}`;
  });
}

/** bnd's glob: `*`, `?`, `[a-z]`, `{a,b}` and `a|b`. A star also matches slashes. */
export function glob(pattern: string): (text: string) => boolean {
  if (!/[?|\\()[\]{}+]/.test(pattern)) return wildcardMatcher(pattern);
  const regex = javaRegex(globSource(pattern));
  return (text) => regex.matches(text);
}
