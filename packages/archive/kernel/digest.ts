const FIRST_PRIME: u64 = (u64(0x9e3779b1) << 32) | 0x85ebca87;
const SECOND_PRIME: u64 = (u64(0xc2b2ae3d) << 32) | 0x27d4eb4f;

/** 53 bits that tell a changed file from its former self. It is no defence against a forger. Overwrites 8 bytes at the end. */
export function digestAt(start: usize, length: u32, seed: f64): f64 {
  const end = start + length;
  store<u64>(end, 0);
  let hash = u64(seed) + length;
  for (let at = start; at < end; at += 8) hash = rotl(hash + load<u64>(at) * SECOND_PRIME, 31) * FIRST_PRIME;
  hash = (hash ^ (hash >> 33)) * SECOND_PRIME;
  return f64((hash ^ (hash >> 29)) >> 11);
}
