import { encodeText, readText, writeAtomically } from '@nx-bnd/files';
import { formatVersion, withoutQualifier, type Version } from '@nx-bnd/osgi';
import { compareReleases } from '../verdict';
import type { Declaration } from './declarations';

export interface Raise {
  readonly declaration: Declaration;
  readonly to: Version;
}

/** A version that several packages share gets the highest that one of them needs. Each file is written once. */
export function raiseVersions(raises: readonly Raise[]): void {
  const needed = raises.filter(({ declaration: { version }, to }) => version && compareReleases(version, to) < 0);
  const ascending = needed.sort((left, right) => compareReleases(left.to, right.to));
  for (const file of new Set(ascending.map(({ declaration }) => declaration.file))) {
    const decoded = readText(file);
    const characters = decoded.text.split('');
    for (const { declaration, to } of ascending.filter((it) => it.declaration.file === file))
      declaration.digits!.offsets.forEach((offset, index) => {
        characters[offset] = index === 0 ? formatVersion(withoutQualifier(to)) : '';
      });
    writeAtomically(file, encodeText(characters.join(''), decoded));
  }
}
