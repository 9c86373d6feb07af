import { printable, redact } from '@nx-bnd/diagnostics';

const BAR_WIDTH = 24;
const REDRAW_MS = 80;
const WIPE = '\r\x1b[K';

export function formatSize(bytes: number): string {
  return bytes < 1e6 ? `${Math.ceil(bytes / 1e3)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
}

/** Shows downloads: as one bar that is redrawn on a terminal, and as a line for each file elsewhere. */
export class Progress {
  private readonly isLive: boolean;
  private started = 0;
  private ended = 0;
  private bytes = 0;
  private drawn = 0;

  constructor(
    private readonly stream: (NodeJS.WritableStream & { isTTY?: boolean }) | false,
    env: NodeJS.ProcessEnv,
  ) {
    this.isLive = stream !== false && stream.isTTY === true && !env.CI && env.TERM !== 'dumb';
  }

  /** Counts `work` as one download while it runs. */
  async during<T>(work: (received: (bytes: number) => void) => Promise<T>): Promise<T> {
    this.started++;
    this.draw();
    try {
      return await work((bytes) => {
        this.bytes += bytes;
        this.draw();
      });
    } finally {
      this.ended++;
      this.draw();
    }
  }

  downloaded(address: string, size: number): void {
    if (!this.isLive) this.say(`Downloaded ${address} (${formatSize(size)})`);
  }

  say(line: string): void {
    this.write(`${this.isLive ? WIPE : ''}${printable(redact(line))}\n`);
  }

  private draw(): void {
    if (!this.isLive) return;
    // The line is wiped whenever nothing is under way, so that other output never lands behind it.
    if (this.ended === this.started) return this.write(WIPE);
    if (Date.now() - this.drawn < REDRAW_MS) return;
    this.drawn = Date.now();
    const bar = '='.repeat(Math.floor((BAR_WIDTH * this.ended) / this.started)).padEnd(BAR_WIDTH);
    this.write(`\rDownloading [${bar}] ${this.ended}/${this.started} files, ${formatSize(this.bytes)}\x1b[K`);
  }

  private write(text: string): void {
    if (this.stream) this.stream.write(text);
  }
}
