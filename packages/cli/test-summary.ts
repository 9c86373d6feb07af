import type { Task, TaskResult } from '@nx-bnd/build';

/** What the tests printed, and how they ended. */
export function describeTests(
  name: string,
  { step, status, text, output }: Pick<Task, 'step'> & Pick<TaskResult, 'status' | 'text'> & { output: string },
): string[] {
  const [counts, ...coverage] = text.split('\n');
  const summary = `${name}${step === 'test' ? '' : ', in a framework'}: ${counts}`;
  if (status === 'upToDate')
    return [`${summary} (the earlier result: nothing has changed; --rerun runs them)`, ...coverage];
  return [output.trimEnd(), summary, ...coverage].filter(Boolean);
}
