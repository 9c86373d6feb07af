import type { Entries, Entry } from '@nx-bnd/archive';
import { ReferenceScanner } from '@nx-bnd/classfile';
import type { BundleClass } from '../types';

/** Whether the class loader can load the file at `path` as a class. */
export function isClassPath(path: string): boolean {
  return path.endsWith('.class') && !path.startsWith('META-INF/versions/') && !path.endsWith('module-info.class');
}

/** Scans each class once, however often the bundle is surveyed. */
export class Summaries {
  private readonly scanner = new ReferenceScanner();
  private readonly known = new Map<Entry, BundleClass>();

  async scan(space: Entries): Promise<void> {
    for (const [path, entry] of space)
      if (isClassPath(path) && !this.known.has(entry))
        this.known.set(entry, { ...this.scanner.scan(entry.read(), entry), entry });
  }

  /** Undefined for what was not scanned as a class. */
  of(entry: Entry): BundleClass | undefined {
    return this.known.get(entry);
  }
}
