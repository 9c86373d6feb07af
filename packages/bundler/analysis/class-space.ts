import { entriesBelow, openNestedArchive, type Entries, type Entry } from '@nx-bnd/archive';
import { warning, type Report } from '@nx-bnd/diagnostics';
import type { PlacedClause } from '@nx-bnd/instructions';

const nested = new WeakMap<Entry, Entries>();

function embedded(entry: Entry): Entries {
  if (!nested.has(entry)) nested.set(entry, openNestedArchive(entry).entries);
  return nested.get(entry)!;
}

/** The files as the bundle's class loader sees them (OSGi Core §3.9.1): by their paths inside `Bundle-ClassPath`. */
export function classSpace(entries: Entries, bundleClassPath: readonly PlacedClause[], report: Report): Entries {
  const roots = bundleClassPath.map((clause) => ({ clause, path: clause.name.replace(/^\.?\/|^\.$|\/+$/g, '') }));
  if (roots.every(({ path }) => path === '')) return entries;
  const folders = roots.filter(({ path }) => path !== '' && !entries.has(path)).map(({ path }) => `${path}/`);
  const space = new Map<string, Entry>();
  for (const { clause, path } of roots) {
    const jar = entries.get(path);
    const files = path === '' ? entries : jar ? embedded(jar) : entriesBelow(entries, path);
    for (const [name, entry] of files)
      if (!space.has(name) && !(path === '' && folders.some((folder) => name.startsWith(folder))))
        space.set(name, entry);
    if (path === '' || jar) continue;
    if (files.size === 0 && clause.params.get('resolution:') !== 'optional')
      report(
        warning('bundle-classpath', `Bundle-ClassPath names ${path}, which is not in the bundle`, {
          ...clause.place,
          help: 'add it with -includeresource, or mark it resolution:=optional if a fragment brings it',
          phrase: `No sub JAR or directory ${path}`,
        }),
      );
    else if (files.size > 0 && roots.some((root) => root.path === ''))
      report(
        warning(
          'bundle-classpath',
          `Bundle-ClassPath names both "." and the folder ${path}, so its files have two names`,
          {
            ...clause.place,
            help: 'embed a JAR in place of the folder, or drop "."',
            phrase: `Bundle-ClassPath uses a directory '${path}' as well as '.'. This means bnd does not know if a directory is a package.`,
          },
        ),
      );
  }
  return space;
}
