import { readFileSync, realpathSync } from 'node:fs';
import { dirname } from 'node:path';
import { diagnose, DiagnosticError, error, fail, type Place, type Report } from '@nx-bnd/diagnostics';
import { isFile, isFolder, statOf } from '@nx-bnd/files';
import { LIMITS } from './limits';
import { filePathOf, resolvePath } from './paths';
import type { Track } from './types';

export interface SourceOptions {
  readonly track?: Track;
  /** Gives the content of an `http:` or `https:` URL, or undefined if there is none. */
  readonly fetchUrl?: (url: string) => Promise<Buffer | undefined>;
}

/** A file, an entry of a JAR or a URL. */
export interface Source {
  readonly location: string;
  /** The same whatever the links on its path. */
  readonly identity: string;
  readonly bytes: Buffer;
}

/** One item of an `-include`, without its marks. */
export interface Inclusion {
  readonly target: string;
  readonly isOptional: boolean;
  readonly place: Place;
  readonly includer: Source;
}

const isRemote = (location: string): boolean => /^https?:/i.test(location);

function checkSize(file: string, size: number): void {
  if (size > LIMITS.fileSize)
    fail('include-limit', `${file} has more than ${LIMITS.fileSize} bytes`, { help: 'check that it is a .bnd file' });
}

export function localSource(path: string): Source {
  checkSize(path, statOf(path)?.size ?? 0);
  try {
    return { location: path, bytes: readFileSync(path), identity: realpathSync.native(path) };
  } catch (thrown) {
    throw new DiagnosticError(diagnose(thrown, path));
  }
}

/** A path, `JAR!/entry` or a remote URL. */
function locate({ target, includer, place }: Inclusion): string {
  const refuse = (help: string): never => fail('include-url', `cannot include ${target}`, { ...place, help });
  if (isRemote(target) || isRemote(includer.location)) {
    const base = isRemote(target) ? undefined : includer.location;
    const url = URL.canParse(target, base) ? new URL(target, base).href : refuse('correct the URL');
    return isRemote(url) ? url : refuse('a remote file can include only remote files');
  }
  const folder = dirname(includer.location);
  const path = filePathOf(target.replace(/^jar:/i, ''), folder);
  if (path !== undefined) return path;
  return /^[a-z][a-z\d+.-]+:/i.test(target)
    ? refuse('name a path, or a file:, jar:file:, http: or https: URL')
    : resolvePath(folder, target);
}

async function open(
  location: string,
  { target, place }: Inclusion,
  { track, fetchUrl }: SourceOptions,
): Promise<Source | undefined> {
  let bytes: Buffer | undefined;
  if (isRemote(location)) {
    if (fetchUrl === undefined)
      fail('include-url', `cannot include ${target}: this command downloads nothing`, {
        ...place,
        help: 'include a local copy',
      });
    track?.({
      kind: 'untracked',
      what: `-include from ${new URL(location).host}`,
      place: { file: place.file, line: place.line },
    });
    bytes = await fetchUrl(location);
  } else {
    const [, jar, entry] = /^(.*\.(?:jar|zip))![/\\](.*)$/is.exec(location) ?? [];
    const path = jar ?? location;
    // Tracked even if it is missing, since it may appear.
    track?.({ kind: 'file', path });
    if (!isFile(path)) return undefined;
    if (jar === undefined) return localSource(path);
    bytes = (await import('@nx-bnd/archive')).openArchive(jar).entries.get(entry.replaceAll('\\', '/'))?.read();
  }
  checkSize(location, bytes?.length ?? 0);
  return bytes && { location, identity: location, bytes };
}

export async function openIncluded(
  inclusion: Inclusion,
  options: SourceOptions,
  report: Report,
): Promise<Source | undefined> {
  const { target, isOptional, place } = inclusion;
  const location = locate(inclusion);
  const source = await open(location, inclusion, options);
  if (source || isOptional) return source;
  const isDirectory = isFolder(location);
  report(
    error('include-missing', `the included file ${location} ${isDirectory ? 'is a folder' : 'does not exist'}`, {
      ...place,
      help: target.includes('${')
        ? '-include cannot use the keys of its own file, or of other included files'
        : `correct the path, or write \`-${target}\` if the file is optional`,
      phrase: `Included file ${location} ${isDirectory ? 'is directory' : 'does not exist'}`,
    }),
  );
  return undefined;
}
