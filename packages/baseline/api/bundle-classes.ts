import { entriesBelow, openNestedArchive, type Archive, type Entries, type Entry } from '@nx-bnd/archive';
import { parseClauses } from '@nx-bnd/osgi';

/** The classes on a bundle's `Bundle-ClassPath`, by internal name. The first of a name wins (OSGi Core §3.9.1). */
export function bundleClasses(archive: Archive): Map<string, Entry> {
  const roots = parseClauses(archive.manifest?.main.get('Bundle-ClassPath') ?? '.');
  const classes = new Map<string, Entry>();
  for (const { name } of roots.toReversed())
    entriesAt(archive, name.replace(/^\.?\//, '')).forEach((entry, path) => {
      if (path.endsWith('.class')) classes.set(path.slice(0, -'.class'.length), entry);
    });
  return classes;
}

function entriesAt({ entries }: Archive, root: string): Entries {
  if (root === '.' || root === '') return entries;
  const nested = entries.get(root);
  return nested ? openNestedArchive(nested).entries : entriesBelow(entries, root);
}
