import { inflateMany, peeker, type Entries, type Entry, type PreparedJar } from '@nx-bnd/archive';
import { scanClass } from '@nx-bnd/classfile';
import { once } from '@nx-bnd/files';
import type { BundleClass } from '../types';
import { restoreSummaries, saveSummaries, type SavedSummaries } from './saved-summaries';

/** Whether the class loader can load the file at `path` as a class. */
export function isLoadableClass(path: string): boolean {
  return path.endsWith('.class') && !path.startsWith('META-INF/versions/') && !path.endsWith('module-info.class');
}

/** With fewer classes than this, inflating on another core costs more than it saves. */
const MANY_CLASSES = 1500;

/** Scans each class once, however often the bundle is surveyed, and not at all if the previous build did. */
export class Summaries {
  private readonly known = new Map<Entry, BundleClass>();
  private readonly peek = peeker();
  private jar?: PreparedJar;

  /** Takes over what the previous build knew, and from now on reads files together with `jar`. */
  restoreFrom(jar: PreparedJar): void {
    this.jar = jar;
    if (jar.previousMetadata === undefined) return;
    const restored = restoreSummaries(jar.previousMetadata as SavedSummaries);
    jar.previousPositions.forEach((position, index) => {
      const summary = position < 0 ? undefined : restored(jar.paths[index], position);
      const entry = jar.files[index];
      if (summary) this.known.set(entry, { name: summary.name, traits: summary.traits, entry });
    });
  }

  /** Lets the JAR read its files for compressing, and scans those that are classes of `space` on the way. */
  scanChangedFiles(space: Entries): void {
    const elsewhere = once(() => new Set(space.values()));
    this.jar?.readChanged((entry, path, bytes) => {
      if (isLoadableClass(path) && (space.get(path) === entry || elsewhere().has(entry))) this.scan(entry, bytes);
    });
  }

  /** Scans the classes that come from JARs, if they are many. Those that it leaves are scanned when asked for. */
  async scanJarEntries(space: Entries): Promise<void> {
    if (space.size - (this.jar?.files.length ?? 0) < MANY_CLASSES) return;
    const classes: Entry[] = [];
    space.forEach((entry, path) => isLoadableClass(path) && classes.push(entry));
    await inflateMany(classes, (entry, bytes) => this.scan(entry, bytes));
  }

  of(entry: Entry): BundleClass {
    return this.known.get(entry) ?? this.scan(entry, this.peek(entry));
  }

  saveFor({ paths, files }: PreparedJar): SavedSummaries {
    return saveSummaries(paths, (position) => this.known.get(files[position]));
  }

  private scan(entry: Entry, bytes: Buffer): BundleClass {
    const { name, traits } = scanClass(bytes, entry);
    const scanned = { name, traits, entry };
    this.known.set(entry, scanned);
    return scanned;
  }
}
