import { join } from 'node:path';
import { entriesBelow, jarBytes, type Archive } from '@nx-bnd/archive';
import { writeAtomically } from '@nx-bnd/files';
import { parseClauses } from '@nx-bnd/osgi';
import type { Batch } from '../batch';

const unpacked = new WeakMap<Archive, string[]>();

function unpack({ manifest, entries }: Archive, batch: Batch): string[] {
  return parseClauses(manifest?.main.get('Bundle-ClassPath')).flatMap(({ name }) => {
    const folder = entriesBelow(entries, name);
    const bytes = entries.get(name)?.read() ?? (folder.size > 0 ? jarBytes(folder) : undefined);
    if (bytes === undefined) return [];
    const file = join(batch.scratch.folder(), 'nested.jar');
    writeAtomically(file, bytes);
    return [file];
  });
}

/** Eclipse compiles against a bundle's whole `Bundle-ClassPath`, but javac cannot look into a JAR inside a JAR. */
export function withNestedJars(paths: readonly string[], batch: Batch): string[] {
  return paths.flatMap((path) => {
    const archive = batch.open(path);
    if (!unpacked.has(archive)) unpacked.set(archive, unpack(archive, batch));
    return [path, ...unpacked.get(archive)!];
  });
}
