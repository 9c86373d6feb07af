import { readFileSync } from 'node:fs';
import { extname, join } from 'node:path';
import { entriesBelow, fileEntry, folderOf, jarBytes, openArchive, type Entries, type Entry } from '@nx-bnd/archive';
import type { BuildContext } from '@nx-bnd/build';
import { SOURCES_FOLDER } from '@nx-bnd/bundler';
import { displayPath, info, type Report } from '@nx-bnd/diagnostics';
import { encodeText, isFile, isFolder, listFiles, readText } from '@nx-bnd/files';
import { resolvePath, type PlacedClause } from '@nx-bnd/instructions';
import { splitList } from '@nx-bnd/osgi';
import { doNotCopy } from '@nx-bnd/resources';
import { javadocOf, placeholder } from './javadoc';
import { refuseClause, type MavenRelease } from './maven-release';
import { checkedName } from './rules';
import type { MavenFile, Provenance } from './types';

/** The paths in an attribute. One path may hold a comma. */
function pathsIn({ params }: PlacedClause, key: string, { settings }: Provenance): string[] {
  const text = params.get(key);
  const whole = text && resolvePath(settings.base, text);
  if (whole && (isFile(whole) || isFolder(whole))) return [whole];
  return splitList(text).map((it) => resolvePath(settings.base, it));
}

/** Where two have the same path, the first wins. */
function entriesIn(roots: readonly string[], { settings }: Provenance): Map<string, Entry> {
  const entries = new Map<string, Entry>();
  for (const root of roots.toReversed())
    if (isFile(root)) openArchive(root).entries.forEach((entry, path) => entries.set(path, entry));
    else if (isFolder(root))
      for (const path of listFiles(root, doNotCopy(settings))) entries.set(path, fileEntry(join(root, path)));
  return entries;
}

/** The project's sources. Of a project with several bundles, and of `-sourcepath`, those of the packages that this one holds. */
function sourcesOf(bundle: Provenance, clause: PlacedClause | undefined): Entries {
  const { archive, project } = bundle;
  const named = clause && clause.params.get('path') !== 'NONE' ? pathsIn(clause, 'path', bundle) : [];
  if (
    named.length > 0 &&
    !named.some((it) => isFile(it) || isFolder(it)) &&
    project?.main.sources.includes(named[0]) !== true
  )
    refuseClause(clause!, `names ${named[0]}, which does not exist`, 'correct its path');
  if (named.length > 0) return entriesIn(named, bundle);
  const isHeld = ([path]: [string, Entry]): boolean =>
    archive.folders.has(folderOf(path)) || archive.folders.has(`WEB-INF/classes/${folderOf(path)}`);
  const further = [...entriesIn(clause ? pathsIn(clause, '-sourcepath', bundle) : [], bundle)].filter(isHeld);
  if (project === undefined) return new Map([...further, ...entriesBelow(archive.entries, SOURCES_FOLDER)]);
  const own = [...entriesIn([...project.main.sources, ...project.main.resources], bundle)];
  return new Map([...further, ...(project.bundles.length === 1 ? own : own.filter(isHeld))]);
}

async function javadocJar(
  bundle: Provenance,
  clause: PlacedClause,
  sources: Entries,
  context: BuildContext,
  report: Report,
): Promise<Buffer> {
  const paths = pathsIn(clause, 'path', bundle);
  if (paths.length === 1 && isFile(paths[0])) return readFileSync(paths[0]);
  const given = entriesIn(paths, bundle);
  if (given.size > 0) return jarBytes(given);
  // Such a folder was filled by a task of the old build.
  if (paths.length > 0)
    report(
      info(
        'javadoc-made',
        `there is no Javadoc in ${displayPath(paths[0], context.workspace.root)}, so it is made now`,
        {
          file: clause.place?.file,
          help: 'remove `path` from the javadoc clause of -maven-release',
        },
      ),
    );
  return jarBytes(await javadocOf(bundle, clause, sources, context));
}

/** `archive;path=FILE;classifier=NAME`. With braces around the path, its macros are expanded. */
function archiveOf(clause: PlacedClause, { settings }: Provenance): MavenFile {
  const written = clause.params.get('path') ?? refuseClause(clause, 'has no path', 'add path=FILE');
  const expanded = /^\{(.*)\}$/s.exec(written)?.[1];
  const file = resolvePath(settings.base, expanded ?? written);
  if (!isFile(file)) refuseClause(clause, `names ${file}, which is not a file`, 'correct its path');
  const classifier = clause.params.get('classifier') || undefined;
  const kind = {
    extension: checkedName('extension', /\.(tar\.\w+)$/.exec(file)?.[1] ?? extname(file).slice(1)),
    classifier: classifier && checkedName('classifier', classifier),
  };
  if (expanded === undefined) return { ...kind, bytes: readFileSync(file) };
  const content = readText(file);
  const text = settings.with({ variables: Object.fromEntries(clause.params) }).expandFile(content.text, file);
  return { ...kind, bytes: encodeText(text, content) };
}

/** The files that go with the JAR and the POM. With `isComplete`, a bundle that has no sources still gets their JAR. */
export async function attachmentsOf(
  bundle: Provenance,
  release: MavenRelease,
  { context, report, isComplete }: { context: BuildContext; report: Report; isComplete: boolean },
): Promise<MavenFile[]> {
  const files: MavenFile[] = [];
  const add = (classifier: string, bytes: Buffer): unknown => files.push({ extension: 'jar', classifier, bytes });
  const sources = release.sources || release.javadoc ? sourcesOf(bundle, release.sources) : new Map<string, Entry>();
  if (release.sources && (sources.size > 0 || isComplete)) {
    const [ready, ...more] = pathsIn(release.sources, 'path', bundle);
    const entries = sources.size > 0 ? sources : placeholder('README.txt', 'This bundle has no sources.');
    add('sources', ready && more.length === 0 && isFile(ready) ? readFileSync(ready) : jarBytes(entries));
  }
  if (release.javadoc) add('javadoc', await javadocJar(bundle, release.javadoc, sources, context, report));
  for (const clause of release.archives) {
    const file = archiveOf(clause, bundle);
    const isTaken = file.classifier === undefined && /^(jar|pom)$/.test(file.extension);
    if (isTaken || files.some((it) => it.extension === file.extension && it.classifier === file.classifier))
      refuseClause(clause, 'would take the place of another file', 'give it a classifier of its own');
    files.push(file);
  }
  return files;
}
