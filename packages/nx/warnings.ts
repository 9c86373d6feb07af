import { counted } from '@nx-bnd/files';

/** The start of a rendered warning, perhaps in colour. */
// eslint-disable-next-line no-control-regex -- see above
const WARNING = /^(\x1b\[[\d;]*m)*warning\[[a-z][a-z\d-]*\]/gm;
const NAMED_TASKS = 3;

export type TaskOutputs = Readonly<Record<string, { readonly terminalOutput?: string }>>;

/** Nx shows only the output of tasks that fail, so a run ends with this line. Empty if there was no warning. */
export function tallyOfWarnings(results: TaskOutputs): string {
  const counts = Object.entries(results)
    .map(([task, { terminalOutput }]) => ({ task, count: terminalOutput?.match(WARNING)?.length ?? 0 }))
    .filter(({ count }) => count > 0);
  if (counts.length === 0) return '';
  const total = counts.reduce((sum, { count }) => sum + count, 0);
  const tasks = counts.map(({ task }) => task).sort();
  const more = tasks.length > NAMED_TASKS ? ` and ${counted(tasks.length - NAMED_TASKS, 'more task')}` : '';
  const where = tasks.slice(0, NAMED_TASKS).join(', ') + more;
  return `nx-bnd: ${counted(total, 'warning')} in ${where}. To see ${total === 1 ? 'it' : 'them'}, run again with --output-style=static\n`;
}
