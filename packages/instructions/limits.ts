import { fail } from '@nx-bnd/diagnostics';

/** Far above what real files need. docs/bnd-files.md states each. */
export const LIMITS = {
  fileSize: 16 * 1024 * 1024,
  includeDepth: 100,
  includedFiles: 2000,
  macroDepth: 200,
  /** For one value. */
  macroCalls: 200_000,
  valueLength: 16 * 1024 * 1024,
  /** The characters that the macros of one value take and give, added up. */
  macroWork: 64 * 1024 * 1024,
  regexDepth: 100,
  regexSize: 100_000,
  regexSteps: 20_000_000,
} as const;

export function refuseExpansion(excess: string): never {
  return fail('macro-limit', `the macros of this value ${excess}`, {
    help: 'look for a macro that calls itself or multiplies its text',
  });
}

/** Called before a text of this length is made, where a short input can ask for a long one. */
export function checkLength(length: number): void {
  if (length > LIMITS.valueLength) refuseExpansion(`make more than ${LIMITS.valueLength} characters`);
}

/** Maps and joins within the limit on length, since each item may grow by a long argument. */
export function joinWithinLimit<T>(
  list: readonly T[],
  separator: string,
  text: (item: T, index: number) => string,
): string {
  let length = 0;
  const texts = list.map((item, index) => {
    const result = text(item, index);
    checkLength((length += result.length + separator.length));
    return result;
  });
  return texts.join(separator);
}
