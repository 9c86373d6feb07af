import { basename } from 'node:path';
import { openArchive } from '@nx-bnd/archive';
import { at } from '@nx-bnd/diagnostics';
import { isFile } from '@nx-bnd/files';
import { resolvePath, type Settings } from '@nx-bnd/instructions';
import { symbolicNameIn } from '@nx-bnd/osgi';
import type { PlannedBundle } from '@nx-bnd/project';
import { jarPath } from './bundle-plan';

/** The finished JARs that `-conduit` makes the project's bundles. Undefined without that instruction. */
export function conduitBundles(settings: Settings, folder: string): PlannedBundle[] | undefined {
  if (settings.definition('-conduit') === undefined) return undefined;
  const { base, instructions } = settings;
  // A JAR from a repository is not known yet, and goes by the project's name.
  const clauses = settings.with({ macros: { repo: () => `${basename(base)}.jar` } }).clauses('-conduit');
  if (clauses.length === 0) return undefined;
  return clauses.map(({ name, params, place }, position) => {
    const source = resolvePath(base, name);
    settings.track({ kind: 'file', path: source });
    const headers = isFile(source) ? at(place, () => openArchive(source).manifest?.main) : undefined;
    const fileName = (params.get('name') ?? basename(source)).replace(/\.jar$/, '');
    return {
      symbolicName: symbolicNameIn(headers) ?? fileName,
      version: headers?.get('Bundle-Version') ?? '0',
      path: at(place, () => jarPath(folder, fileName)),
      instructions,
      conduit: { position },
    };
  });
}
