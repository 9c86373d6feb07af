// In a job of about a second, V8's optimiser costs more than it saves, and takes a core from the work.

/** Each flag as it is for such a job, and as it is by default. */
const FLAGS: readonly (readonly [tuned: string, standard: string])[] = [
  ['--no-turbo-inlining', '--turbo-inlining'],
  // Later versions lack this flag, and say so on standard error.
  ...(process.versions.v8.startsWith('11.3.')
    ? [['--interrupt-budget=300000', '--interrupt-budget=67584'] as const]
    : []),
];

let isTuned = false;

function setFlags(tuned: boolean): void {
  const { setFlagsFromString } = process.getBuiltinModule('node:v8');
  for (const flag of FLAGS) setFlagsFromString(flag[tuned ? 0 : 1]);
}

export function optimiseLess(): void {
  setFlags((isTuned = true));
}

/** V8 takes saved bytecode, Node's own too, only under the flags that it was made with. */
export function underDefaultFlags<T>(load: () => T): T {
  if (!isTuned) return load();
  setFlags(false);
  try {
    return load();
  } finally {
    setFlags(true);
  }
}
