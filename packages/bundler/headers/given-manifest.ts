import { fileEntry } from '@nx-bnd/archive';
import { fail } from '@nx-bnd/diagnostics';
import { isFile } from '@nx-bnd/files';
import { resolvePath, type Settings } from '@nx-bnd/instructions';
import { MANIFEST_PATH, parseManifest, type Manifest } from '@nx-bnd/osgi';
import { placeOf, type Draft } from '../types';

/** The file that `-manifest` names. It stands in for the calculated manifest. */
export function givenManifest(settings: Settings): Manifest | undefined {
  const name = settings.get('-manifest')?.trim();
  if (!name) return undefined;
  const path = resolvePath(settings.base, name);
  settings.track({ kind: 'file', path });
  if (!isFile(path))
    fail('manifest-missing', `-manifest names ${name}, which does not exist`, {
      ...placeOf(settings, '-manifest'),
      help: `paths start at ${settings.base}`,
      phrase: `-manifest: no such file ${name}`,
    });
  return parseManifest(fileEntry(path).read(), path);
}

/** A manifest among the resources fills in the headers and sections that the draft lacks. */
export function absorbManifest({ entries, main, sections }: Draft): void {
  const entry = entries.get(MANIFEST_PATH);
  if (entry === undefined) return;
  const old = parseManifest(entry.read(), entry.origin);
  for (const [name, value] of old.main) if (!main.has(name)) main.set(name, value);
  for (const [path, headers] of old.sections) if (!sections.has(path)) sections.set(path, headers);
}
