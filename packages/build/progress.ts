const FIRST_AFTER_MS = 1500;
const LINE_EVERY_MS = 5000;
const REDRAW_EVERY_MS = 250;

/** Shows how far a long build has come: in one line that is drawn again on a terminal, and else now and then. */
export class Progress {
  private readonly startedAt = Date.now();
  private readonly timer = setInterval(
    () => this.show(),
    process.stderr.isTTY ? REDRAW_EVERY_MS : LINE_EVERY_MS,
  ).unref();
  private ended = 0;
  private isShown = false;

  constructor(private readonly total: number) {}

  advance(): void {
    this.ended++;
  }

  /** Makes room for other output. */
  clear(): void {
    if (this.isShown) process.stderr.write('\r\x1b[K');
    this.isShown = false;
  }

  end(): void {
    clearInterval(this.timer);
    this.clear();
  }

  private show(): void {
    const millis = Date.now() - this.startedAt;
    if (millis < FIRST_AFTER_MS) return;
    this.clear();
    const text = `Building: ${this.ended} of ${this.total} steps, ${Math.round(millis / 1000)} s`;
    this.isShown = process.stderr.isTTY;
    process.stderr.write(this.isShown ? text : `${text}\n`);
  }
}
