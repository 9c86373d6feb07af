import { unescape } from 'node:querystring';

/**
 * The path in a `file:` URL, with forward slashes. It is relative for `file:lib/a.jar`, and `//host/…` where the URL names
 * another host. Undefined for any other text. bnd files often leave such a URL unescaped, so a stray `%` stays.
 */
export function pathInFileUrl(url: string): string | undefined {
  const path = /^file:(?:\/\/(?:localhost)?(?=\/))?(?:\/(?=[a-z]:))?(.*)$/is.exec(url)?.[1];
  return path === undefined ? undefined : unescape(path);
}
