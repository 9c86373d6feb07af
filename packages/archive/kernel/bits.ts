// The output, from the lowest bit of each byte up (RFC 1951 §3.1.1).
export let outputAt: usize = 0;
export let pendingBits: u64 = 0;
export let pendingCount: u32 = 0;

/** Hot loops copy the writer's state into local variables, and store it back with this. */
export function setOutput(at: usize, bits: u64, count: u32): void {
  outputAt = at;
  pendingBits = bits;
  pendingCount = count;
}

export function putBits(value: u32, count: u32): void {
  const bits = pendingBits | (u64(value) << pendingCount);
  const total = pendingCount + count;
  store<u64>(outputAt, bits);
  setOutput(outputAt + (total >> 3), bits >> (total & ~7), total & 7);
}

export function alignToByte(): void {
  putBits(0, (8 - pendingCount) & 7);
}

export function putBytes(from: usize, length: u32): void {
  memory.copy(outputAt, from, length);
  outputAt += length;
}
