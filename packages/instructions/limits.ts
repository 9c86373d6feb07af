/** Far above what real files need. docs/bnd-files.md states each. */
export const LIMITS = {
  includeDepth: 100,
  includedFiles: 2000,
  macroDepth: 200,
  /** For one value. */
  macroCalls: 200_000,
  valueLength: 32 * 1024 * 1024,
} as const;
