import { randomUUID } from 'node:crypto';
import { LinkResolver, remembered } from '@nx-bnd/files';
import { mayRestore, type Output } from '@nx-bnd/outputs';
import type { Project, Step } from '@nx-bnd/project';

/**
 * On a cache hit Nx removes each output whole, and puts its copy there. Where that would lose a user's file, or leave
 * one of ours behind, the task gets a key that is in no cache, and so it runs. This gives a value for that key, or an empty one if all is well.
 */
export function restoreGuard(root: string, argv: readonly string[]): (project: Project, step: Step) => string {
  const links = new LinkResolver();
  // A folder that is named on the command line is not among the outputs that are known here.
  const movesClasses = argv.some((it) => /^--classes-?folder\b/i.test(it));
  // Whoever waits with a debugger wants the tests to run.
  const debugs = argv.some((it) => /^--debug(-?port)?(=(?!false)|$)/i.test(it));
  const verdicts = new Map<readonly Output[], boolean>();
  const isSafe = (outputs: readonly Output[]): boolean =>
    remembered(verdicts, outputs, () => {
      try {
        return !movesClasses && mayRestore(outputs, root, links);
      } catch {
        return false; // The task then runs, and names the file that cannot be read.
      }
    });
  return ({ outputs }, step) =>
    // A bundle may include the user's files that lie among the classes, and those are in no key.
    isSafe(outputs[step]) && (step !== 'bundle' || isSafe(outputs.compile)) && !(debugs && step.startsWith('test'))
      ? ''
      : randomUUID();
}
