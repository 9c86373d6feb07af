import { posix } from 'node:path';
import { Archive, openArchive, type Entry } from '@nx-bnd/archive';
import { info } from '@nx-bnd/diagnostics';
import { isTrue, javaRegex, selector } from '@nx-bnd/instructions';
import { MANIFEST_PATH } from '@nx-bnd/osgi';
import { asOneFile } from './copy';
import { jarPath } from './jar-path';
import { locateOnClasspath, locateOnDisk, notFound } from './locate';
import type { ResourceClause } from './resource-clause';
import type { Addition, Sources } from './sources';

/** `target=@source!/selector`: the entries of a JAR or a folder, or a folder rolled up into `target`. */
export function unroll(clause: ResourceClause, sources: Sources): Addition[] {
  const { settings, classpath, report } = sources;
  const onDisk = locateOnDisk(clause.source, settings).map(
    (path) => classpath.find(({ origin, isFolder }) => origin === path && !isFolder) ?? openArchive(path),
  );
  if (onDisk[0]?.isFolder && /\.(jar|zip)$/i.test(clause.target ?? '')) {
    const chosen = new Archive(onDisk[0].origin, new Map(select(onDisk[0], clause)), true);
    return [{ path: jarPath(clause.target!), entry: asOneFile(chosen) }];
  }
  const archives = onDisk.length > 0 ? onDisk : locateOnClasspath(clause.source, classpath);
  if (archives.length === 0) return clause.optional ? [] : notFound(clause, settings.base, classpath);
  const additions = archives.flatMap((archive) => extract(archive, clause, sources));
  if (additions.length === 0 && !clause.optional)
    report(
      info('resource-selects-nothing', `"${clause.text}" selects no entry`, {
        ...clause.place,
        help: 'a selector matches whole paths: write FOLDER/* for a folder',
      }),
    );
  return additions;
}

function select({ entries }: Archive, clause: ResourceClause): [string, Entry][] {
  if (clause.selector === undefined) return [...entries];
  const wanted = selector(clause.selector);
  return [...entries].filter(([path]) => wanted.matches(path) !== wanted.negated);
}

function extract(archive: Archive, clause: ResourceClause, { skip }: Sources): Addition[] {
  const { target = '', params } = clause;
  const template = params.get('rename:');
  const pattern = clause.selector === undefined ? undefined : selector(clause.selector);
  const flatten = isTrue(params.get('flatten:') ?? 'false');
  return select(archive, clause)
    .filter(([path]) => path !== MANIFEST_PATH && !skip(posix.basename(path)))
    .sort(([left], [right]) => (left < right ? -1 : 1))
    .map(([path, entry]) => {
      const renamed =
        template !== undefined && pattern && !pattern.negated
          ? javaRegex(`^${pattern.name.replaceAll('*', '.*')}$`).replace(path, template)
          : path;
      return { path: jarPath(target, flatten ? posix.basename(renamed) : renamed), entry };
    });
}
