import { join } from 'node:path';
import { dotted, scanClass } from '@nx-bnd/classfile';
import { cacheFolder, remembered, statOf, writeAtomically } from '@nx-bnd/files';
import { leniently, type ClasspathEntry } from '@nx-bnd/project';
import type { Batch } from '../batch';
import { readSaved } from '../saved';

const known = new WeakMap<Batch, Map<string, Set<string>>>();

function scan(path: string, batch: Batch): string[] {
  const packages = new Set<string>();
  for (const [name, entry] of batch.open(path).entries)
    if (name.endsWith('.class'))
      leniently(() => {
        const { traits } = scanClass(entry.read(), entry);
        for (const it of [traits.package, ...traits.referred]) packages.add(it);
      });
  return [...packages];
}

/** The packages that a library holds or refers to. They are kept in the user's cache, by the library's digest. */
function packagesOf(path: string, batch: Batch): Set<string> {
  if (!known.has(batch)) known.set(batch, new Map());
  return remembered(known.get(batch)!, path, () => {
    const file = join(cacheFolder(process.env), 'packages', `${batch.ownHash({ path }, 'content')}.json`);
    const saved = readSaved<string[]>(file);
    const packages = saved ?? scan(path, batch);
    if (saved === undefined) leniently(() => writeAtomically(file, JSON.stringify(packages)));
    return new Set(packages);
  });
}

/** A library whose classes may lead javac to one of these nests. Its API is in no table. */
export function libraryLeadingTo(
  nests: Iterable<string>,
  classpath: readonly ClasspathEntry[],
  batch: Batch,
): string | undefined {
  const packages = [...new Set([...nests].map((nest) => dotted(nest.slice(0, nest.lastIndexOf('/')))))];
  if (packages.length === 0) return undefined;
  const libraries = classpath.flatMap(({ path, project }) => [...(project ? [] : [path]), ...batch.reachedFrom(path)]);
  return libraries.find((path) => statOf(path) && packages.some((name) => packagesOf(path, batch).has(name)));
}
