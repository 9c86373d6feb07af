import { CLOCK_VARIABLE, type Scope } from '@nx-bnd/instructions';
import type { WorkspaceOptions } from './model';

// The time and the output of programs are known only in the build. What depends on them shows when they are varied.

/** Two times that differ in every field, and in the first and the last digit of each. */
const TIMES = [Date.UTC(1999, 8, 9, 9, 9, 9, 999), Date.UTC(2030, 9, 20, 22, 50, 50, 550)];

/** One of two made-up times. */
export function sampleClock(sample: 0 | 1): Scope {
  return { variables: { [CLOCK_VARIABLE]: String(TIMES[sample]) } };
}

/** Has every program print `output`, without running or tracking it. */
export function programsPrint(output: string): Scope {
  return { macros: { system: () => output, system_allow_fail: () => output } };
}

export function wantsFreshTimestamp({ freshTimestamp }: WorkspaceOptions): boolean {
  return freshTimestamp ?? process.env.NX_BND_FRESH_TIMESTAMP === 'true';
}
