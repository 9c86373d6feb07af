import { renameSync, rmSync, statSync } from 'node:fs';
import { fail } from '@nx-bnd/diagnostics';

// Windows refuses to rename or delete a file that another program has open. Virus scanners, indexers and IDEs open
// each new file for a moment, so every rename and delete goes through here and waits for them.

const PATIENCE_MS = 10_000;
const LONGEST_PAUSE_MS = 250;

/** Elsewhere only a network drive that Windows serves holds files. A folder is "not empty" while a deletion in it is pending. */
function mayBeHeld(thrown: unknown): boolean {
  const { code = '', syscall } = thrown as NodeJS.ErrnoException;
  if (process.platform !== 'win32') return code === 'EBUSY';
  return ['EPERM', 'EACCES', 'EBUSY'].includes(code) || (code === 'ENOTEMPTY' && syscall !== 'rename');
}

function whenReleased(verb: string, path: string, work: () => void, isHopeless = (): boolean => false): void {
  for (let waited = 0, pause = 5; ; waited += pause, pause = Math.min(2 * pause, LONGEST_PAUSE_MS)) {
    try {
      return work();
    } catch (thrown) {
      if (!mayBeHeld(thrown) || isHopeless()) throw thrown;
    }
    if (waited >= PATIENCE_MS)
      fail('file-system', `cannot ${verb} ${path}: another program holds it open, or it is read-only`, {
        file: path,
        help: 'close that program, such as a running application or an IDE, and run again',
      });
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pause);
  }
}

/** Renames a file or a folder. A file at `target` is replaced. */
export function movePath(source: string, target: string): void {
  const isFolderInTheWay = (): boolean => statSync(target, { throwIfNoEntry: false })?.isDirectory() ?? false;
  whenReleased('replace', target, () => renameSync(source, target), isFolderInTheWay);
}

/** It need not exist. */
export function removeFile(file: string): void {
  whenReleased('remove', file, () => rmSync(file, { force: true }));
}

/** Removes a folder with all that it holds, or a file. It need not exist. */
export function removeTree(path: string): void {
  whenReleased('remove', path, () => rmSync(path, { recursive: true, force: true }));
}
