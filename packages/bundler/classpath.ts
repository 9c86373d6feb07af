import { join } from 'node:path';
import { Archive, openArchive, type Entry } from '@nx-bnd/archive';
import { parseClass, slashed, type ClassFile } from '@nx-bnd/classfile';
import { at, warning, type Report } from '@nx-bnd/diagnostics';
import { isFolder, statOf } from '@nx-bnd/files';
import { filePathOf, resolvePath, type Settings } from '@nx-bnd/instructions';
import type { Jdk } from '@nx-bnd/jdk';
import { parseClauses, type Clause } from '@nx-bnd/osgi';
import { doNotCopy, type Outputs } from '@nx-bnd/resources';
import { readDeclared } from './analysis/declared';
import { ArchiveCache } from './archive-cache';
import type { BundleRequest, Declared } from './types';

/** The class path entry that offers a package to importers. */
export interface Exporter extends Declared {
  readonly archive: Archive;
}

const parsedHeaders = new WeakMap<Archive, Map<string, Clause[]>>();

/** A header of a JAR's manifest, parsed once for all the bundles of a batch. */
export function headerOf(archive: Archive, name: string): readonly Clause[] {
  const headers = parsedHeaders.get(archive) ?? new Map<string, Clause[]>();
  parsedHeaders.set(archive, headers);
  if (!headers.has(name))
    headers.set(
      name,
      at({ file: archive.origin }, () => parseClauses(archive.manifest?.main.get(name))),
    );
  return headers.get(name)!;
}

export class Classpath {
  private readonly exporters = new Map<string, Exporter | undefined>();
  private readonly classes = new Map<string, ClassFile | undefined>();
  private foundJdk?: { readonly jdk: Jdk | undefined };

  constructor(
    readonly archives: readonly Archive[],
    /** The project's own classes, which lead `archives`. */
    readonly own: Archive | undefined,
    private readonly report: Report,
  ) {}

  get jdk(): Jdk | undefined {
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- most builds never ask the JDK anything
    return (this.foundJdk ??= { jdk: (require('@nx-bnd/jdk') as typeof import('@nx-bnd/jdk')).findJdk() }).jdk;
  }

  /** Looks on the class path, then in the JDK. */
  findClass(internalName: string): ClassFile | undefined {
    if (!this.classes.has(internalName)) {
      const path = `${internalName}.class`;
      const entry = this.archives.find(({ entries }) => entries.has(path))?.entries.get(path);
      this.classes.set(internalName, entry ? parseClass(entry) : this.jdk?.findClass(internalName));
    }
    return this.classes.get(internalName);
  }

  /**
   * An entry with a manifest offers what that exports. One without offers every package that it holds, unless the
   * package `isHeld` by the bundle too: then that entry is its source, and no other exporter.
   */
  exporter(packageName: string, isHeld = false): Exporter | undefined {
    const key = `${packageName} ${isHeld}`;
    if (!this.exporters.has(key)) this.exporters.set(key, this.findExporter(packageName, isHeld));
    return this.exporters.get(key);
  }

  private findExporter(packageName: string, isHeld: boolean): Exporter | undefined {
    for (const archive of this.archives) {
      if (archive.manifest !== undefined) {
        const exported = headerOf(archive, 'Export-Package').find(({ name }) => name === packageName);
        if (exported) return { archive, params: exported.params, origin: archive.origin };
      } else if (!isHeld && archive.folders.has(slashed(packageName)))
        return { archive, ...readDeclared(archive.entries, packageName, this.report) };
    }
    return undefined;
  }
}

function openOwn(
  { content = [], ownClasses, leftOut, ownEntries }: BundleRequest,
  settings: Settings,
  outputs: Outputs,
): Archive | undefined {
  if (ownEntries) return new Archive(ownClasses ?? content[0], ownEntries, true);
  const folders = [...content, ...(ownClasses === undefined ? [] : [ownClasses])].filter(isFolder);
  if (folders.length === 0) return undefined;
  const skip = doNotCopy(settings);
  const entries = new Map<string, Entry>();
  for (const folder of folders.toReversed()) {
    const isOutput = outputs.skipIn(folder);
    const isLeftOut = (path: string): boolean => !!leftOut?.size && leftOut.has(join(folder, path));
    const archive = openArchive(
      folder,
      (name, path, isFolder) => skip(name) || isOutput(name, path, isFolder) || isLeftOut(path),
    );
    for (const [path, entry] of archive.entries) entries.set(path, entry);
  }
  return new Archive(folders[0], entries, true);
}

export async function openClasspath(
  request: BundleRequest,
  settings: Settings,
  outputs: Outputs,
  report: Report,
): Promise<Classpath> {
  const paths = [...new Set(request.classpath)];
  for (const path of paths) outputs.refuse(path, { file: settings.instructions.file });
  for (const { name, place } of settings.clauses('-classpath')) {
    const isRemote = /^https?:/i.test(name) && request.download !== undefined;
    const path = isRemote
      ? await request.download(name)
      : (filePathOf(name, settings.base) ?? resolvePath(settings.base, name));
    outputs.refuse(path, place);
    const stats = statOf(path);
    if (!isRemote) settings.track({ kind: stats?.isDirectory() ? 'folder' : 'file', path });
    if (stats) paths.push(path);
    else
      report(
        warning(
          'classpath-missing',
          `the class path entry ${name} does not exist, so its packages get no import range`,
          {
            ...place,
            help: `paths start at ${settings.base}; build or fetch it first, or take it off -classpath`,
            phrase: `Cannot find entry on -classpath: ${name}`,
          },
        ),
      );
  }
  const cache = request.archives ?? new ArchiveCache();
  const own = openOwn(request, settings, outputs);
  const ownFolders = [...(request.content ?? []), request.ownClasses];
  const others = paths
    .filter((path) => !ownFolders.includes(path))
    .map((path) => cache.open(path, outputs.skipIn(path)));
  return new Classpath(own ? [own, ...others] : others, own, report);
}
