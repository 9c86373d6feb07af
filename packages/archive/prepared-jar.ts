import type { Entries, Entry, FileEntry } from './entry';
import { FileReader } from './file-reader';
import { finderIn } from './finder';
import { isUnchanged, readLedger, writeLedger, type Ledger } from './ledger';
import { packEntry } from './pack';
import { COLUMN, COLUMNS, FILES_IN_BATCH, packedAt, readBatch, type PackedFiles } from './pack-files';
import { Packing } from './packing';
import { layOut, writeBlocks, type JarOptions, type AddEntry } from './write-jar';
import { PreviousJar, JarChanged } from './previous-jar';

/**
 * A large JAR whose files are compressed while the caller still works on it. Files that are as they were in the
 * previous JAR at that path are not even read: their bytes come from that JAR, along with the caller's metadata on them.
 */
export class PreparedJar {
  readonly files: readonly FileEntry[];
  /** What the previous build's `makeMetadata` returned. */
  readonly previousMetadata: unknown;
  /** For each file that did not change, the position that it had then. -1 for the others. */
  readonly previousPositions: Int32Array;
  private readonly listing: string;
  private readonly ledger: Ledger | undefined;
  private readonly changed: number[] = [];
  private readonly packing: Packing;
  private filesRead = 0;

  constructor(
    readonly file: string,
    /** The sorted paths of the entries that are files on disk. A file's position is its index in this list. */
    readonly paths: readonly string[],
    entries: Entries,
    private readonly store: boolean,
  ) {
    const { changed } = this;
    const ledger = (this.ledger = readLedger(file, store));
    this.files = paths.map((path) => entries.get(path) as FileEntry);
    this.listing = paths.join('\0');
    // Usually the listing is unchanged, and need not be split.
    const find = finderIn(ledger?.listing === this.listing ? paths : (ledger?.listing.split('\0') ?? []));
    const [reader, now] = [new FileReader(), Date.now()];
    this.previousPositions = new Int32Array(paths.length).map((_, position) => {
      const was = find(paths[position]);
      if (was >= 0 && isUnchanged(this.files[position].file, ledger!.table, was * COLUMNS, reader, now)) return was;
      changed.push(position);
      return -1;
    });
    this.previousMetadata = ledger?.metadata;
    this.packing = new Packing(changed.length, store);
  }

  /**
   * Reads the files that changed, once, for the caller and for compressing. The bytes are valid only during
   * `visit`.
   */
  readChanged(visit: (entry: Entry, path: string, bytes: Buffer) => void): void {
    const { files, paths } = this;
    const reader = new FileReader();
    for (; this.filesRead < this.changed.length; this.filesRead += FILES_IN_BATCH) {
      const positions = this.changed.slice(this.filesRead, this.filesRead + FILES_IN_BATCH);
      const names = positions.map((position) => files[position].file);
      this.packing.add(
        readBatch(names, reader, (at, bytes) => visit(files[positions[at]], paths[positions[at]], bytes)),
      );
    }
  }

  /** Stops the worker threads when the JAR will not be written after all. */
  abandon(): void {
    this.packing.stop();
  }

  /** `entries` may differ from those that were prepared. `makeMetadata` gives JSON to keep about `files`. */
  async write(entries: Entries, options: JarOptions, makeMetadata: () => unknown): Promise<void> {
    const { file, ledger } = this;
    this.readChanged(() => undefined);
    // This comes before the wait, so that it overlaps with the workers' packing.
    const metadata = JSON.stringify(makeMetadata());
    const batches = await this.packing.finish();
    const writeWith = (stamp?: string): void => {
      const table = new Float64Array(this.files.length * COLUMNS).fill(NaN);
      writeBlocks(file, (emit) => {
        const work = (previous?: PreviousJar): void =>
          layOut(entries, options, emit, this.entryAdder(batches, table, previous));
        return stamp === undefined ? work() : PreviousJar.whileUnchanged(file, stamp, work);
      });
      writeLedger(file, this.store, table, this.listing, metadata);
    };
    try {
      writeWith(ledger?.stamp);
    } catch (thrown) {
      if (!(thrown instanceof JarChanged)) throw thrown;
      writeWith();
    }
  }

  /**
   * The adder also fills the next ledger's `table`. A file that was replaced or left out after preparing gets
   * no row.
   */
  private entryAdder(
    batches: readonly PackedFiles[],
    table: Float64Array,
    previous: PreviousJar | undefined,
  ): AddEntry {
    const { files, store, ledger, previousPositions } = this;
    const findChanged = finderIn(this.changed);
    const find = finderIn(this.paths);
    const keep = (position: number, from: Float64Array, row: number, record: number): void => {
      for (let column = 0; column < COLUMNS; column++) table[position * COLUMNS + column] = from[row + column];
      table[position * COLUMNS + COLUMN.offset] = record;
    };
    return (writer, path, entry) => {
      const position = find(path);
      const was = position >= 0 && files[position] === entry ? previousPositions[position] : undefined;
      if (was === -1) {
        const index = findChanged(position);
        const batch = batches[Math.floor(index / FILES_IN_BATCH)];
        const row = (index % FILES_IN_BATCH) * COLUMNS;
        keep(position, batch.table, row, writer.add(path, packedAt(batch, row)));
      } else if (was !== undefined && previous && ledger) {
        const row = was * COLUMNS;
        const record = writer.copy(previous, ledger.table[row + COLUMN.offset], ledger.table[row + COLUMN.crc]);
        keep(position, ledger.table, row, record);
      } else writer.add(path, packEntry(entry, store));
    };
  }
}
