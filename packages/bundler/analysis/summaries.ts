import { peeker, type Entries, type Entry, type PreparedJar } from '@nx-bnd/archive';
import { scanClass, type ClassTraits } from '@nx-bnd/classfile';
import type { BundleClass } from '../types';

const SUFFIX = '.class';

/** Whether the class loader can load the file at `path` as a class. */
export function isClassPath(path: string): boolean {
  return path.endsWith(SUFFIX) && !path.startsWith('META-INF/versions/') && !path.endsWith('module-info.class');
}

/** Summaries as they are kept between builds. */
interface Notes {
  readonly traits: readonly ClassTraits[];
  readonly interfaces: readonly (readonly string[])[];
  /** For each file: the length of the class's name, which ends its path, or 0; and then an index into each list. */
  readonly classes: readonly number[];
}

function indexIn<T>(indexes: Map<T, number>, value: T): number {
  let index = indexes.get(value);
  if (index === undefined) indexes.set(value, (index = indexes.size));
  return index;
}

/** Scans each class once, however often the bundle is surveyed, and not at all if the previous build did. */
export class Summaries {
  private readonly known = new Map<Entry, BundleClass>();
  private jar?: PreparedJar;

  /** Takes over what the previous build knew, and from now on reads files together with `jar`. */
  recall(jar: PreparedJar): void {
    this.jar = jar;
    const notes = jar.previousNotes as Notes;
    jar.unchanged.forEach((position, entry) => {
      const at = position * 3;
      if (notes.classes[at] === 0) return;
      const name = entry.origin.slice(-SUFFIX.length - notes.classes[at], -SUFFIX.length);
      const traits = notes.traits[notes.classes[at + 1]];
      this.known.set(entry, { name, interfaces: notes.interfaces[notes.classes[at + 2]], traits, entry });
    });
  }

  scan(space: Entries): void {
    const { known } = this;
    const scan = (entry: Entry, bytes: Buffer): void => {
      const { name, interfaces, traits } = scanClass(bytes, entry);
      known.set(entry, { name, interfaces, traits, entry });
    };
    if (this.jar) {
      const unknown = new Set<Entry>();
      space.forEach((entry, path) => !known.has(entry) && isClassPath(path) && unknown.add(entry));
      this.jar.readChanged((entry, bytes) => unknown.has(entry) && scan(entry, bytes));
    }
    const peek = peeker();
    space.forEach((entry, path) => !known.has(entry) && isClassPath(path) && scan(entry, peek(entry)));
  }

  /** Undefined for what was not scanned as a class. */
  of(entry: Entry): BundleClass | undefined {
    return this.known.get(entry);
  }

  notesOn(files: readonly Entry[]): Notes {
    const traits = new Map<ClassTraits, number>();
    const interfaces = new Map<readonly string[], number>();
    const classes: number[] = [];
    files.forEach((file) => {
      const known = this.known.get(file);
      if (known && file.origin.endsWith(known.name, file.origin.length - SUFFIX.length))
        classes.push(known.name.length, indexIn(traits, known.traits), indexIn(interfaces, known.interfaces));
      else classes.push(0, 0, 0);
    });
    return { traits: [...traits.keys()], interfaces: [...interfaces.keys()], classes };
  }
}
