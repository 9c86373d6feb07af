import { at, DiagnosticError, type Place } from '@nx-bnd/diagnostics';

/** As `at`, for work that ends later. */
export async function placed<T>(place: Place | undefined, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (thrown) {
    return at(place, () => {
      throw thrown;
    });
  }
}

export function hasCode(thrown: unknown, ...codes: string[]): thrown is DiagnosticError {
  return thrown instanceof DiagnosticError && codes.includes(thrown.diagnostic.code);
}
