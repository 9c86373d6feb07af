import { homedir } from 'node:os';
import { join, normalize, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { fail, registerSecret, type Place } from '@nx-bnd/diagnostics';
import { pathInFileUrl } from '@nx-bnd/files';

/** A path from `base`, or from the home folder if it starts with `~`. Either kind of slash will do. */
export function toPath(path: string, base: string, home = homedir()): string {
  const slashed = path.replaceAll('\\', '/');
  return /^~(\/|$)/.test(slashed) ? join(home, slashed.slice(1)) : resolve(base, slashed);
}

/** An `http:`, `https:` or `file:` URL, or a path from `base`. */
export function toUrl(address: string, base: string, place?: Place): URL {
  if (!/^[a-z][a-z\d+.-]+:/i.test(address)) return pathToFileURL(toPath(address, base));
  const url = URL.parse(address, pathToFileURL(`${base}/`).href);
  if (url === null || !['http:', 'https:', 'file:'].includes(url.protocol))
    fail('bad-address', `${address.replace(/\/\/.*@/, '//')} is not an address that nx-bnd can use`, {
      ...place,
      help: 'use an http:, https: or file: URL, or a path',
    });
  registerSecret(url.password);
  return url;
}

/** As `decodeURIComponent`, but a stray `%` stays. */
export function decodeLeniently(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

export function localPath(url: URL): string {
  // Only Windows can name a file of another host.
  const path =
    url.host === '' || process.platform === 'win32'
      ? pathInFileUrl(`${url.protocol}//${url.host}${url.pathname}`)
      : undefined;
  if (path === undefined || /%2f/i.test(url.pathname))
    fail('bad-address', `${url.href} is not a path on this machine`, { help: 'write file:///path' });
  return normalize(path);
}

/** For messages and logs: a path, or an address without its login and query, which may hold a token. */
export function shown(url: URL): string {
  return url.protocol === 'file:' ? localPath(url) : `${url.origin}${url.pathname}`;
}

/** `path` below a repository's address, whether or not that ends in a slash. */
export function below(root: URL, path: string): URL {
  const url = new URL(root);
  url.pathname = `${root.pathname.replace(/\/$/, '')}/${path.split('/').map(encodeSegment).join('/')}`;
  return url;
}

function encodeSegment(segment: string): string {
  return segment.replace(/[%?#\\]/g, encodeURIComponent);
}
