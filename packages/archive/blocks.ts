const BLOCK_BYTES = 1 << 18;

/** Something to copy bytes from, such as a `Buffer` or a previous JAR. */
export interface Source {
  copy(target: Buffer, at: number, start: number, end: number): void;
}

/** Hands out room for small records, and passes them on in blocks. A block's bytes are valid only during `emit`. */
export class Blocks {
  bytes = Buffer.allocUnsafeSlow(BLOCK_BYTES);
  view = new DataView(this.bytes.buffer);
  total = 0;
  private used = 0;
  /** The adjacent ranges that `append` has been given and has not yet copied. */
  private run?: { readonly source: Source; readonly start: number; end: number };

  constructor(private readonly emit: (block: Buffer) => void) {}

  /** The offset in `bytes` of room for `length` bytes. */
  reserve(length: number): number {
    if (this.run !== undefined) this.endRun();
    this.total += length;
    return this.makeRoom(length);
  }

  /** Bytes that follow one another in `source` are passed on in one go. */
  append(source: Source, start: number, length: number): void {
    this.total += length;
    if (this.run?.source === source && this.run.end === start) this.run.end += length;
    else {
      this.endRun();
      this.run = { source, start, end: start + length };
    }
  }

  flush(): void {
    this.endRun();
    if (this.used > 0) this.emit(this.bytes.subarray(0, this.used));
    this.used = 0;
  }

  private makeRoom(length: number): number {
    if (this.used + length > this.bytes.length) this.flush();
    if (length > this.bytes.length) {
      this.bytes = Buffer.allocUnsafeSlow(length);
      this.view = new DataView(this.bytes.buffer);
    }
    return (this.used += length) - length;
  }

  private endRun(): void {
    const { run } = this;
    this.run = undefined;
    for (let start = run?.start ?? 0; run && start < run.end; start += BLOCK_BYTES) {
      const end = Math.min(run.end, start + BLOCK_BYTES);
      run.source.copy(this.bytes, this.makeRoom(end - start), start, end);
    }
  }
}
