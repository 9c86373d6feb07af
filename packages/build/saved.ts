import { readFileSync } from 'node:fs';
import type { Snapshot } from './up-to-date/snapshot';

/** A JSON file of nx-bnd's own that only saves time, so one that is absent or damaged is no error. */
export function readSaved<T>(file: string): T | undefined {
  try {
    return (JSON.parse(readFileSync(file, 'utf8')) as T | null) ?? undefined;
  } catch {
    return undefined;
  }
}

const MOST_REMEMBERED = 20_000;
const parsed = new Map<string, { readonly signature: string; readonly value: unknown }>();

/** As `readSaved`, for a file of which a snapshot has just been taken. A process reads it once while it stays the same. */
export function readRemembered<T>(file: string, { signature, settledAt }: Snapshot): T | undefined {
  const known = parsed.get(file);
  if (known?.signature === signature) return known.value as T | undefined;
  const isSettled = settledAt < Date.now();
  const value = readSaved<T>(file);
  if (parsed.size >= MOST_REMEMBERED) parsed.clear();
  if (isSettled) parsed.set(file, { signature, value });
  return value;
}
