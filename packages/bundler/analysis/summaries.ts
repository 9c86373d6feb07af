import { readAll, type Entries, type Entry, type PreparedJar } from '@nx-bnd/archive';
import { ReferenceScanner, type ClassSummary } from '@nx-bnd/classfile';
import type { BundleClass } from '../types';

/** Whether the class loader can load the file at `path` as a class. */
export function isClassPath(path: string): boolean {
  return path.endsWith('.class') && !path.startsWith('META-INF/versions/') && !path.endsWith('module-info.class');
}

type Traits = Omit<ClassSummary, 'name'>;

/** Summaries as they are kept between builds. Many classes differ only in name, and so share their traits. */
interface Notes {
  readonly traits: readonly Traits[];
  /** For each file, its class's name and the index of its traits, or null. */
  readonly classes: readonly (readonly [string, number] | null)[];
}

function bundleClass(name: string, traits: Traits, entry: Entry): BundleClass {
  const { major, access, interfaces, referred, exposed, annotationTypes, reflection } = traits;
  return {
    name,
    package: traits.package,
    major,
    access,
    interfaces,
    referred,
    exposed,
    annotationTypes,
    reflection,
    entry,
  };
}

/** Scans each class once, however often the bundle is surveyed, and not at all if the previous build did. */
export class Summaries {
  private readonly scanner = new ReferenceScanner();
  private readonly known = new Map<Entry, BundleClass>();
  private readonly recalled = new Map<Entry, Traits>();

  private jar?: PreparedJar;

  /** Takes over what the previous build knew, and from now on reads files together with `jar`. */
  recall(jar: PreparedJar): void {
    const { previousNotes, unchanged } = (this.jar = jar);
    const notes = previousNotes as Notes;
    unchanged.forEach((position, entry) => {
      const note = notes.classes[position];
      if (note === null) return;
      this.recalled.set(entry, notes.traits[note[1]]);
      this.known.set(entry, bundleClass(note[0], notes.traits[note[1]], entry));
    });
  }

  async scan(space: Entries): Promise<void> {
    const unknown = new Set<Entry>();
    space.forEach((entry, path) => isClassPath(path) && !this.known.has(entry) && unknown.add(entry));
    const scan = (entry: Entry, bytes: Buffer): void => {
      const summary = this.scanner.scan(bytes, entry);
      this.known.set(entry, bundleClass(summary.name, summary, entry));
    };
    this.jar?.readChanged((entry, bytes) => unknown.delete(entry) && scan(entry, bytes));
    await readAll(unknown, scan);
  }

  /** Undefined for what was not scanned as a class. */
  of(entry: Entry): BundleClass | undefined {
    return this.known.get(entry);
  }

  notesOn(files: readonly Entry[]): Notes {
    const traits: Traits[] = [];
    const indexes = new Map<Traits | string, number>();
    const classes = files.map((file) => {
      const known = this.known.get(file);
      if (known === undefined) return null;
      const own = this.recalled.get(file) ?? { ...known, name: undefined, entry: undefined };
      const key = this.recalled.has(file) ? own : JSON.stringify(own);
      if (!indexes.has(key)) indexes.set(key, traits.push(own) - 1);
      return [known.name, indexes.get(key)!] as const;
    });
    return { traits, classes };
  }
}
