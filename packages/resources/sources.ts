import type { Archive, Entry } from '@nx-bnd/archive';
import type { Report } from '@nx-bnd/diagnostics';
import type { Settings } from '@nx-bnd/instructions';
import type { Outputs } from './outputs';

/** What the clauses draw on. */
export interface Sources {
  readonly settings: Settings;
  readonly classpath: readonly Archive[];
  /** Whether `-donotcopy` matches a file's or a folder's name. */
  readonly skip: (name: string) => boolean;
  readonly outputs: Outputs;
  readonly report: Report;
}

/** One thing that a clause puts in the JAR. Without an entry it is an empty folder. */
export interface Addition {
  readonly path: string;
  readonly entry?: Entry;
}
