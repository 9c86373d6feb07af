import { basename, join } from 'node:path';
import { openArchive, type Archive } from '@nx-bnd/archive';
import { fail } from '@nx-bnd/diagnostics';
import { compareText, isFile, isFolder, listFiles, remembered } from '@nx-bnd/files';
import { MANIFEST_PATH, symbolicNameIn } from '@nx-bnd/osgi';
import { compareArchives } from './archives';
import type { Difference } from './facts';
import { stampOf } from './manifests';

/** A JAR that only one side has lacks the other file, and has no differences. */
export interface JarComparison {
  /** The symbolic name, or the file's name for a JAR that is no bundle. */
  readonly name: string;
  readonly old?: string;
  readonly new?: string;
  readonly differences: readonly Difference[];
}

interface Jar {
  readonly archive: Archive;
  readonly name: string;
  /** Without the qualifier. */
  readonly version: string;
  /** From the folder that was named. */
  readonly path: string;
}

function openJar(file: string, path: string): Jar {
  const archive = openArchive(file);
  const header = (name: string): string | undefined => archive.manifest?.main.get(name);
  const name = symbolicNameIn(archive.manifest?.main) ?? basename(file);
  return { archive, name, version: (header('Bundle-Version') ?? '').split('.', 3).join('.'), path };
}

/** A folder with a manifest is an unpacked JAR. */
const isOneJar = (path: string): boolean => !isFolder(path) || isFile(join(path, MANIFEST_PATH));

function jarsAt(root: string, otherSide: string): Jar[] {
  if (isOneJar(root)) return [openJar(root, basename(root))];
  const paths = listFiles(root, (name, path, folder) =>
    name.startsWith('.') || join(root, path) === otherSide
      ? true
      : folder
        ? name === 'node_modules'
        : !name.endsWith('.jar'),
  );
  if (paths.length === 0)
    fail('no-jars', `there is no JAR in ${root}`, { file: root, help: 'build first, or name the folder of the JARs' });
  return paths.map((path) => openJar(join(root, path), path));
}

/** The closest likeness decides first. */
const LIKENESSES: readonly ((jar: Jar) => string)[] = [(jar) => jar.path, (jar) => jar.version, () => ''];

/** Pairs JARs of one name. A further copy of a version is compared too, so that it cannot hide the one that differs. */
function pairNamesakes(olds: readonly Jar[], news: readonly Jar[]): (readonly [Jar | undefined, Jar | undefined])[] {
  const pairs: (readonly [Jar, Jar])[] = [];
  const unpaired = new Set([...olds, ...news]);
  for (const likeness of LIKENESSES)
    for (const old of olds.filter((jar) => unpaired.has(jar))) {
      const now = news.find((jar) => unpaired.has(jar) && likeness(jar) === likeness(old));
      if (now === undefined) continue;
      pairs.push([old, now]);
      unpaired.delete(old);
      unpaired.delete(now);
    }
  const partner = (jar: Jar, side: 0 | 1): Jar | undefined =>
    pairs.find((pair) => pair[side].version === jar.version)?.[1 - side];
  return [
    ...pairs,
    ...[...unpaired].map((jar) =>
      olds.includes(jar) ? ([jar, partner(jar, 0)] as const) : ([partner(jar, 1), jar] as const),
    ),
  ];
}

/** Compares two JARs, or the JARs below two folders paired by symbolic name, or a JAR with its namesake in a folder. */
export function compareJars(oldPath: string, newPath: string): JarComparison[] {
  const [olds, news] = [jarsAt(oldPath, newPath), jarsAt(newPath, oldPath)];
  // One bundle may name the version of another, in its POM or as its host.
  const stamps = [...new Set([...olds, ...news].flatMap(({ archive }) => stampOf(archive.manifest) ?? []))];
  const compare = (name: string, old: Jar | undefined, now: Jar | undefined): JarComparison => ({
    name,
    old: old?.archive.origin,
    new: now?.archive.origin,
    differences: old && now ? compareArchives(old.archive, now.archive, { stamps }) : [],
  });
  if (isOneJar(oldPath) && isOneJar(newPath)) return [compare(news[0].name, olds[0], news[0])];
  const wanted = isOneJar(oldPath) ? olds[0].name : isOneJar(newPath) ? news[0].name : undefined;
  const byName = new Map<string, [Jar[], Jar[]]>();
  [olds, news].forEach((jars, side) =>
    jars.forEach((jar) => remembered(byName, jar.name, (): [Jar[], Jar[]] => [[], []])[side].push(jar)),
  );
  return [...byName]
    .filter(([name]) => wanted === undefined || name === wanted)
    .sort(([left], [right]) => compareText(left, right))
    .flatMap(([name, sides]) => pairNamesakes(...sides).map(([old, now]) => compare(name, old, now)));
}
