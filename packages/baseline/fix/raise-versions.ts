import { encodeText, readText, writeAtomically } from '@nx-bnd/files';
import { formatVersion, withoutQualifier, ZERO_VERSION, type Version } from '@nx-bnd/osgi';
import { compareReleases } from '../verdict';
import type { Declaration } from './declarations';
import type { Excerpt } from './excerpt';

export interface Raise {
  readonly declaration: Declaration;
  readonly to: Version;
}

export interface Replacement {
  readonly excerpt: Excerpt;
  readonly text: string;
  /** Of several replacements for one excerpt, that with the highest version wins. */
  readonly version?: Version;
}

/** Each file is written once, and keeps its encoding, its line ends and all else. */
export function replaceAll(replacements: readonly Replacement[]): void {
  const ascending = replacements.toSorted((left, right) =>
    compareReleases(left.version ?? ZERO_VERSION, right.version ?? ZERO_VERSION),
  );
  for (const file of new Set(ascending.map(({ excerpt }) => excerpt.file))) {
    const decoded = readText(file);
    const characters = decoded.text.split('');
    for (const { excerpt, text } of ascending.filter((it) => it.excerpt.file === file))
      excerpt.offsets.forEach((offset, index) => (characters[offset] = index === 0 ? text : ''));
    writeAtomically(file, encodeText(characters.join(''), decoded));
  }
}

/** A version that several packages share gets the highest that one of them needs. */
export function raiseVersions(raises: readonly Raise[]): void {
  const needed = raises.filter(({ declaration: { version }, to }) => version && compareReleases(version, to) < 0);
  replaceAll(
    needed.map(({ declaration, to }) => ({
      excerpt: declaration.digits!,
      text: formatVersion(withoutQualifier(to)),
      version: to,
    })),
  );
}
