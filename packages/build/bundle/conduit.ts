import { readFileSync } from 'node:fs';
import { openArchive } from '@nx-bnd/archive';
import { fail } from '@nx-bnd/diagnostics';
import { isFile, writeAtomically } from '@nx-bnd/files';
import { resolvePath, type Settings } from '@nx-bnd/instructions';
import { pathInput, type PlannedBundle } from '@nx-bnd/project';
import type { FinishedJar } from '../bndlib/bundle-with-bnd';

/** The JAR that `-conduit` passes on as this bundle, byte for byte. */
export function conduitJar({ conduit, symbolicName, path }: PlannedBundle, settings: Settings): FinishedJar {
  const clauses = settings.clauses('-conduit');
  const { name, place } = clauses[conduit!.position] ?? { name: '', place: settings.definition('-conduit') };
  const source = resolvePath(settings.base, name);
  settings.track(pathInput(source));
  if (!isFile(source))
    fail('conduit-missing', `there is no ${name || 'JAR'} for -conduit to pass on`, {
      file: place?.file,
      line: place?.line,
      help: `paths start at ${settings.base}`,
    });
  const { entries, manifest } = openArchive(source);
  return {
    symbolicName,
    version: manifest?.main.get('Bundle-Version') ?? '0',
    entries,
    write: async () => writeAtomically(path, readFileSync(source)),
  };
}
