import { dirname, resolve } from 'node:path';
import { openArchive, type Archive } from '@nx-bnd/archive';
import { cacheFolder, isFile, pathInFileUrl } from '@nx-bnd/files';
import { evaluate } from '@nx-bnd/instructions';
import { dryScope, leniently, type Offer } from '@nx-bnd/project';
import { Cache } from '@nx-bnd/repository';

// javac follows a JAR's Class-Path header, so what that names is on the class path too.

function pathsIn(header: string | undefined, jar: string): string[] {
  const urls = header?.split(/\s+/).filter(Boolean) ?? [];
  const paths = urls.flatMap((url) => pathInFileUrl(/^[a-z]{2,}:/i.test(url) ? url : `file:${url}`) ?? []);
  return paths.map((path) => resolve(dirname(jar), path));
}

const headerIn = ({ manifest }: Archive): string => manifest?.main.get('Class-Path') ?? '';

function notedHeader(jar: string): string {
  return new Cache(cacheFolder(process.env)).about(jar, 'Class-Path', () => headerIn(openArchive(jar)));
}

function follow(first: readonly string[], headerOf = notedHeader): Set<string> {
  const reached = new Set(first);
  for (const jar of reached)
    if (isFile(jar)) leniently(() => pathsIn(headerOf(jar), jar).forEach((it) => reached.add(it)));
  return reached;
}

/** The files and folders that this JAR leads to, directly or not. They need not exist. `open` is for who reads it anyway. */
export function reachedFromFile(jar: string, open?: (jar: string) => Archive): string[] {
  return [...follow([jar], open && ((it) => headerIn(open(it))))].slice(1);
}

/** The same for JARs that have yet to be built. */
export function reachedFromOffer({ project, paths }: Offer): string[] {
  const named: string[] = [];
  for (const { path, instructions } of project.bundles.filter((it) => paths.includes(it.path)))
    leniently(() => {
      const written = project.manifest?.main ?? evaluate(instructions, { scope: dryScope() }, () => undefined);
      named.push(...pathsIn(written.get('Class-Path'), path));
    });
  return [...follow(named)];
}
