import { prepareJar, writeJar, type Entries, type JarOptions, type PreparedJar } from '@nx-bnd/archive';
import { Summaries } from './analysis/summaries';

/**
 * Writes one bundle's JAR. For a large one it shares work with the analysis: each file is read once, for scanning
 * and for compressing, and a file that the previous JAR's ledger lists as unchanged is not read at all.
 */
export class JarWriter {
  readonly summaries = new Summaries();
  private prepared?: PreparedJar;

  constructor(private readonly expectedFile: string | undefined) {}

  async prepare(entries: Entries, { store = false }: JarOptions): Promise<void> {
    if (this.expectedFile === undefined) return;
    this.prepared = await prepareJar(this.expectedFile, entries, store);
    if (this.prepared) this.summaries.restoreFrom(this.prepared);
  }

  /** Stops the threads of a JAR that will not be written. */
  abandon(): void {
    this.prepared?.abandon();
  }

  write(file: string, entries: Entries, options: JarOptions): Promise<void> {
    const { prepared } = this;
    if (prepared?.file === file) return prepared.write(entries, options, () => this.summaries.saveFor(prepared));
    this.abandon();
    return writeJar(file, entries, options);
  }
}
