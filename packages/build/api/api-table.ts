import type { Entries, Entry } from '@nx-bnd/archive';
import { groupBy } from '@nx-bnd/files';
import { MANIFEST_PATH, parseManifest } from '@nx-bnd/osgi';
import { contentHash, extendsJavac, hashOf } from '../api-hash';
import { describeNest, nestOf, type NestApi } from './nest-api';

/** What javac can see of a JAR or a folder of classes. */
export interface ApiTable {
  /** Changes when code that is compiled against it may compile differently, and seldom otherwise. */
  readonly digest: string;
  /** Of what belongs to no class, such as a JAR inside it. */
  readonly rest: string;
  readonly nests: ReadonlyMap<string, NestApi>;
}

/** They decide which classes a compilation finds. */
const HEADERS_FOR_JAVAC = ['Automatic-Module-Name', 'Bundle-ClassPath', 'Class-Path', 'Multi-Release'];
const NOT_A_CLASS = /(module-info\.class|\.jar)$/;

export type Describe = (nest: string, classes: readonly (readonly [path: string, entry: Entry])[]) => NestApi;

export const describeAfresh: Describe = (_, classes) => describeNest(classes.map(([, entry]) => entry));

export function apiTable(entries: Entries, describe = describeAfresh): ApiTable {
  const paths = [...entries.keys()].sort();
  const manifest = entries.get(MANIFEST_PATH);
  const headers = manifest && parseManifest(manifest.read(), manifest.origin).main;
  // javac runs such classes, so their bodies and resources count.
  const rest = extendsJavac(entries)
    ? contentHash(entries)
    : hashOf([
        ...HEADERS_FOR_JAVAC.map((name) => headers?.get(name) ?? ''),
        ...paths.filter((path) => NOT_A_CLASS.test(path)).flatMap((path) => [path, entries.get(path)!.read()]),
      ]);
  const classes = paths.filter((path) => path.endsWith('.class') && !NOT_A_CLASS.test(path));
  const nests = new Map<string, NestApi>();
  for (const [nest, members] of groupBy(classes, nestOf))
    nests.set(
      nest,
      describe(
        nest,
        members.map((path) => [path, entries.get(path)!]),
      ),
    );
  const digest = hashOf([rest, [...nests].map(([nest, api]) => `${nest}\0${api.digest}`).join('\0')]);
  return { digest, rest, nests };
}

/** The nests that were added, removed or changed. */
export function changedNests(before: ApiTable['nests'], after: ApiTable['nests']): string[] {
  const changed = [...after].filter(([nest, { digest }]) => before.get(nest)?.digest !== digest).map(([nest]) => nest);
  return [...changed, ...[...before.keys()].filter((nest) => !after.has(nest))];
}
