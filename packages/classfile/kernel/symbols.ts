// Each distinct run of bytes is kept once, and is known by its address from then on.
// A symbol is five words and then its bytes. ../kernel.ts reads the last word, the length.
const NEXT: usize = 0;
const HASH: usize = 4;
/** Two words for the scanner, to note where it last met a package. */
export const FIRST_MARK: u32 = 8;
export const SECOND_MARK: u32 = 12;
const LENGTH: usize = 16;
const BYTES: usize = 20;

let bucketCount: u32 = 1 << 10;
let buckets = zeroed(bucketCount * 4);
let symbolCount: u32 = 0;

function zeroed(length: usize): usize {
  const block = heap.alloc(length);
  memory.fill(block, 0, length);
  return block;
}

/** The last few bytes before `end`, as one number. */
function tailOf(at: usize, end: usize): u64 {
  return load<u64>(at) & ((u64(1) << (u64(end - at) << 3)) - 1);
}

function hashOf(at: usize, length: u32): u32 {
  const end = at + length;
  let hash = u64(length);
  for (; at + 8 <= end; at += 8) hash = rotl((hash ^ load<u64>(at)) * 0x1b873593cc9e2d, 31);
  hash = (hash ^ tailOf(at, end)) * 0x1b873593cc9e2d;
  return u32(((hash ^ (hash >> 29)) * 0x1b873593cc9e2d) >> 32);
}

function areEqual(left: usize, right: usize, length: u32): bool {
  const end = left + length;
  for (; left + 8 <= end; left += 8, right += 8) if (load<u64>(left) !== load<u64>(right)) return false;
  return tailOf(left, end) === tailOf(right, right + (end - left));
}

function link(symbol: usize): void {
  const bucket = buckets + ((load<u32>(symbol + HASH) & (bucketCount - 1)) << 2);
  store<usize>(symbol + NEXT, load<usize>(bucket));
  store<usize>(bucket, symbol);
}

function spreadOut(): void {
  const old = buckets;
  const oldEnd = old + bucketCount * 4;
  bucketCount *= 4;
  buckets = zeroed(bucketCount * 4);
  for (let bucket = old; bucket < oldEnd; bucket += 4)
    for (let symbol = load<usize>(bucket); symbol !== 0;) {
      const next = load<usize>(symbol + NEXT);
      link(symbol);
      symbol = next;
    }
}

/** Eight bytes after the run must be readable. */
export function intern(at: usize, length: u32): u32 {
  const hash = hashOf(at, length);
  let symbol = load<usize>(buckets + ((hash & (bucketCount - 1)) << 2));
  for (; symbol !== 0; symbol = load<usize>(symbol + NEXT))
    if (
      load<u32>(symbol + HASH) === hash &&
      load<u32>(symbol + LENGTH) === length &&
      areEqual(symbol + BYTES, at, length)
    )
      return u32(symbol);
  if (++symbolCount > bucketCount) spreadOut();
  symbol = heap.alloc(BYTES + length + 8);
  store<u32>(symbol + HASH, hash);
  store<u64>(symbol + FIRST_MARK, 0);
  store<u32>(symbol + LENGTH, length);
  memory.copy(symbol + BYTES, at, length);
  link(symbol);
  return u32(symbol);
}
