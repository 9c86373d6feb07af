import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { jarBytes, openArchive, type Archive } from '@nx-bnd/archive';
import { fail } from '@nx-bnd/diagnostics';
import { formatVersion, parseLooseVersion, symbolicNameIn } from '@nx-bnd/osgi';
import type { LaunchPlan } from '../plan';

/** A JAR that goes into an export. */
export interface Part {
  readonly role: 'framework' | 'runpath' | 'bundle';
  readonly archive: Archive;
  /** Its symbolic name, or else its file's name. */
  readonly name: string;
  readonly version?: string;
  /** Made from the name and the version, so it does not depend on where the JAR was found. Unique in any letter case. */
  readonly fileName: string;
  readonly bytes: Buffer;
  readonly sha256: string;
  readonly startLevel?: number;
}

export function digestOf(bytes: Buffer, algorithm = 'sha256'): string {
  return createHash(algorithm).update(bytes).digest('hex');
}

/** `name`, or else `name-2` and so on. */
export function unusedName(name: string, used: Set<string>): string {
  let unique = name;
  for (let count = 2; used.has(unique.toLowerCase()); count++) unique = `${name}-${count}`;
  used.add(unique.toLowerCase());
  return unique;
}

export function partsOf({ classpath, bundles }: LaunchPlan, bndrun: string): Part[] {
  const used = new Set<string>();
  const part = (role: Part['role'], file: string, startLevel?: number): Part => {
    const archive = openArchive(file);
    const headers = archive.manifest?.main;
    const symbolicName = symbolicNameIn(headers);
    if (role === 'bundle' && !archive.manifest)
      fail('export-not-a-bundle', `-runbundles names ${basename(file)}, which has no manifest`, {
        file: bndrun,
        help: 'wrap it as a bundle, or put it on -runpath',
      });
    const parsed = symbolicName ? parseLooseVersion(headers?.get('Bundle-Version') ?? '0') : undefined;
    const version = parsed && formatVersion(parsed);
    const name = symbolicName ?? archive.name;
    const stem = (version ? `${name}-${version}` : name).replace(/[^\w.-]|^\./g, '_');
    const bytes = archive.isFolder ? jarBytes(archive.entries) : readFileSync(file);
    const fileName = `${unusedName(stem, used)}.jar`;
    return { role, archive, name, version, fileName, bytes, sha256: digestOf(bytes), startLevel };
  };
  return [
    ...classpath.map((file, index) => part(index === 0 ? 'framework' : 'runpath', file)),
    ...bundles
      .filter(({ file }, index) => bundles.findIndex((it) => it.file === file) === index)
      .map(({ file, startLevel }) => part('bundle', file, startLevel)),
  ];
}
