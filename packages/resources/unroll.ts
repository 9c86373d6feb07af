import { posix } from 'node:path';
import { Archive, openArchive, type Entry } from '@nx-bnd/archive';
import { info } from '@nx-bnd/diagnostics';
import { compareText } from '@nx-bnd/files';
import { isTrue, selector } from '@nx-bnd/instructions';
import { MANIFEST_PATH } from '@nx-bnd/osgi';
import { asOneFile } from './copy';
import { jarPath } from './jar-path';
import { locateInputs, locateOnClasspath, notFound } from './locate';
import type { ResourceClause } from './resource-clause';
import type { Addition, Sources } from './sources';

/** `target=@source!/selector`: the entries of a JAR or a folder, or a folder rolled up into `target`. */
export function unroll(clause: ResourceClause, sources: Sources): Addition[] {
  const { settings, classpath, outputs, report } = sources;
  const onDisk = locateInputs(clause, sources).map(
    (path) =>
      classpath.find(({ origin, isFolder }) => origin === path && !isFolder) ?? openArchive(path, outputs.skipIn(path)),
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
  const rename = renamer(clause);
  return select(archive, clause)
    .filter(([path]) => path !== MANIFEST_PATH && !skip(posix.basename(path)))
    .sort(([left], [right]) => compareText(left, right))
    .map(([path, entry]) => ({ path: jarPath(clause.target ?? '', rename(path)), entry }));
}

function renamer({ params, selector: text }: ResourceClause): (path: string) => string {
  if (isTrue(params.get('flatten:') ?? 'false')) return (path) => posix.basename(path);
  const [template, pattern] = [params.get('rename:'), text === undefined ? undefined : selector(text)];
  return (path) => (template !== undefined && pattern && !pattern.negated ? pattern.replace(path, template) : path);
}
