// Tables of 32-bit numbers.
export function word(table: usize, index: u32): u32 {
  return load<u32>(table + (index << 2));
}

export function setWord(table: usize, index: u32, value: u32): void {
  store<u32>(table + (index << 2), value);
}

export function addToWord(table: usize, index: u32, amount: u32): void {
  setWord(table, index, word(table, index) + amount);
}
