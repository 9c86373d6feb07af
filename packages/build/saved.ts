import { readFileSync } from 'node:fs';

/** A JSON file of nx-bnd's own that only saves time, so one that is absent or damaged is no error. */
export function readSaved<T>(file: string): T | undefined {
  try {
    return (JSON.parse(readFileSync(file, 'utf8')) as T | null) ?? undefined;
  } catch {
    return undefined;
  }
}
