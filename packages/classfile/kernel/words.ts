import { intern } from './symbols';

/** A list that grows. */
export class Words {
  count: u32 = 0;
  private room: u32 = 64;
  private start: usize = heap.alloc(64 * 4 + 8);

  add(value: u32): void {
    if (this.count === this.room) this.grow();
    store<u32>(this.start + (this.count++ << 2), value);
  }

  at(index: u32): u32 {
    return load<u32>(this.start + (index << 2));
  }

  /** The symbol of the whole list, which is then empty. */
  take(): u32 {
    const length = this.count << 2;
    this.count = 0;
    return intern(this.start, length);
  }

  private grow(): void {
    this.room *= 2;
    this.start = heap.realloc(this.start, this.room * 4 + 8);
  }
}
