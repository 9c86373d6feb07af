import { posix } from 'node:path';
import { isFolder } from '@nx-bnd/files';
import { portablePath } from '../paths';
import { badArgument } from './built-in';

/** As `File.toURI`: one slash after the scheme, a final one for a folder, and letters beyond ASCII as they are. */
export function fileUri(path: string): string {
  const slashed = portablePath(path).replace(/^(?!\/)/, '/');
  const escaped = slashed.replace(/[^\w!$&'()*+,./:;=@~\u00a1-\uffff-]/g, encodeURIComponent);
  return `file:${escaped}${isFolder(path) && !escaped.endsWith('/') ? '/' : ''}`;
}

/** RFC 3986, appendix B. */
function parseUri(text: string): { scheme?: string; authority?: string; path: string; query: string } {
  if (/[\s"<>\\^`{|}]/.test(text)) badArgument(`"${text}" is not a URI`, 'escape blanks as %20, or use ${fileuri}');
  const [, scheme, authority, path, query = ''] = /^([^:/?#]+:)?(\/\/[^/?#]*)?([^?#]*)(\?[^#]*)?/.exec(text)!;
  return { scheme, authority, path, query };
}

/** Resolves a relative or `file:` URI against `base`, which may itself be relative. */
export function resolveUri(text: string, base: string): string {
  const uri = parseUri(text);
  if (uri.scheme !== undefined && uri.scheme !== 'file:') return text;
  const from = parseUri(base);
  if (uri.authority !== undefined) return `${uri.scheme ?? from.scheme ?? ''}${uri.authority}${uri.path}${uri.query}`;
  const folder = from.path.slice(0, from.path.lastIndexOf('/') + 1) || (from.authority ? '/' : '');
  const path = uri.path.startsWith('/') ? uri.path : (folder + uri.path).replace(/(^|\/)\.\.?$/, '$&/');
  return `${from.scheme ?? ''}${from.authority ?? ''}${path && posix.normalize(path)}${uri.query}`;
}
