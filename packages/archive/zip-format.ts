// Signatures and fixed sizes from PKWARE's APPNOTE §4.3.
export const LOCAL_HEADER = { signature: 0x04034b50, size: 30 };
export const CENTRAL_HEADER = { signature: 0x02014b50, size: 46 };
export const END_RECORD = { signature: 0x06054b50, size: 22 };
export const ZIP64_END_RECORD = { signature: 0x06064b50, size: 56 };
export const ZIP64_LOCATOR = { signature: 0x07064b50, size: 20 };

export const ZIP64_EXTRA = 1;
export const MAX_16 = 0xffff;
export const MAX_32 = 0xffffffff;

export const LIMITS = {
  entries: 1_000_000,
  directoryBytes: 256 << 20,
  entryBytes: 1 << 30,
  expandedBytes: 4 * 2 ** 30,
  nesting: 8,
};
