import { basename, dirname } from 'node:path';
import type { Settings } from '@nx-bnd/instructions';
import { cleanUpVersion } from '@nx-bnd/osgi';

/** Without a header, `shop/bnd.bnd` makes `shop`, and `shop/api.bnd` makes `shop.api`. */
export function symbolicNameOf(settings: Settings, defaultName?: string): string {
  const written = settings.clauses('Bundle-SymbolicName')[0]?.name ?? defaultName;
  if (written !== undefined) return written;
  const { file } = settings.instructions;
  const folder = basename(file === undefined ? settings.base : dirname(file));
  const name = basename(file ?? 'bnd.bnd').replace(/\.bnd$/, '');
  return name === 'bnd' ? folder : name.startsWith(`${folder}.`) || name === folder ? name : `${folder}.${name}`;
}

/** `Bundle-Version` as it goes into the manifest. `-snapshot` replaces a qualifier's `SNAPSHOT`. */
export function bundleVersionOf(settings: Settings): string {
  const version = cleanUpVersion(settings.get('Bundle-Version')?.trim() || '0');
  const replacement = settings.get('-snapshot')?.trim();
  if (replacement === undefined) return version;
  return version.replace(/([.-])SNAPSHOT$/, (_, separator: string) => replacement && separator + replacement);
}
