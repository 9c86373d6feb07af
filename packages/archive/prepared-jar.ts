import { statOf } from '@nx-bnd/files';
import { FileEntry, type Entries, type Entry } from './entry';
import { FileReader } from './file-reader';
import { readLedger, writeLedger, type Ledger } from './ledger';
import { packEntry } from './pack';
import {
  COLUMN,
  COLUMNS,
  FILES_IN_SHARE,
  hasContent,
  hasStamp,
  packedAt,
  readShare,
  setStamp,
  type PackedFiles,
} from './pack-files';
import { Packing } from './packing';
import { writeJarWith, type JarOptions } from './write-jar';

interface Row {
  readonly of: PackedFiles;
  readonly at: number;
}

/**
 * A large JAR whose files are compressed while the caller still works on it. Files that are as they were in the
 * previous JAR at that path are not even read: their bytes come from that JAR, along with the caller's notes on them.
 */
export class PreparedJar {
  /** As given to the previous `write`. */
  readonly previousNotes: unknown;
  /** The files that did not change, each with its position in the list that those notes were made for. */
  readonly unchanged = new Map<Entry, number>();
  private readonly ledger: Ledger | undefined;
  private readonly changed: FileEntry[] = [];
  private readonly packing: Packing;
  private filesRead = 0;

  constructor(
    readonly file: string,
    entries: Entries,
    private readonly store: boolean,
  ) {
    const ledger = (this.ledger = readLedger(file, store));
    const positions = new Map<string, number>();
    ledger?.files.forEach((path, position) => positions.set(path, position));
    const [reader, now] = [new FileReader(), Date.now()];
    for (const entry of entries.values()) {
      if (!(entry instanceof FileEntry)) continue;
      const position = positions.get(entry.file);
      if (ledger && position !== undefined && isUnchanged(entry.file, ledger.table, position * COLUMNS, reader, now))
        this.unchanged.set(entry, position);
      else this.changed.push(entry);
    }
    this.previousNotes = ledger?.notes;
    this.packing = new Packing(this.changed.length, store);
  }

  /** Reads the files that changed, once, for the caller and for compressing. The bytes hold only during `visit`. */
  readChanged(visit: (entry: Entry, bytes: Buffer) => void): void {
    const reader = new FileReader();
    for (; this.filesRead < this.changed.length; this.filesRead += FILES_IN_SHARE) {
      const entries = this.changed.slice(this.filesRead, this.filesRead + FILES_IN_SHARE);
      const files = entries.map(({ file }) => file);
      this.packing.add(readShare(files, reader, (index, bytes) => visit(entries[index], bytes)));
    }
  }

  /** For a JAR that will not be written after all. */
  abandon(): void {
    this.packing.stop();
  }

  /** `entries` may differ from those that were prepared. `takeNotes` gives JSON to keep about a list of files. */
  async write(entries: Entries, options: JarOptions, takeNotes: (files: readonly Entry[]) => unknown): Promise<void> {
    const { ledger, store } = this;
    this.readChanged(() => undefined);
    const rows = new Map<Entry, Row>();
    const data = await ledger?.data;
    const previous = ledger && data && { table: ledger.table, data };
    if (previous)
      this.unchanged.forEach((position, entry) => rows.set(entry, { of: previous, at: position * COLUMNS }));
    const shares = await this.packing.finish();
    this.changed.forEach((entry, index) =>
      rows.set(entry, { of: shares[Math.floor(index / FILES_IN_SHARE)], at: (index % FILES_IN_SHARE) * COLUMNS }),
    );
    const written: Entry[] = [];
    const table = new Float64Array(entries.size * COLUMNS);
    writeJarWith(this.file, entries, options, (entry, add) => {
      const row = rows.get(entry);
      const offset = add(row ? packedAt(row.of, row.at) : packEntry(entry, store));
      if (row === undefined) return;
      const at = (written.push(entry) - 1) * COLUMNS;
      for (let column = 0; column < COLUMNS; column++) table[at + column] = row.of.table[row.at + column];
      table[at + COLUMN.offset] = offset;
    });
    const files = written.map(({ origin }) => origin);
    writeLedger(this.file, store, {
      table: table.subarray(0, written.length * COLUMNS),
      files,
      notes: takeNotes(written),
    });
  }
}

/** By its stamp, or else by its content, since a compiler rewrites the classes that it leaves alone. */
function isUnchanged(file: string, table: Float64Array, row: number, reader: FileReader, now: number): boolean {
  const stats = statOf(file);
  if (stats?.size !== table[row + COLUMN.size]) return false;
  if (hasStamp(table, row, stats)) return true;
  setStamp(table, row, stats, now);
  return hasContent(table, row, reader.read(file));
}
