import { lstatSync, mkdtempSync, readdirSync, readlinkSync } from 'node:fs';
import { hostname, tmpdir } from 'node:os';
import { join } from 'node:path';
import { removeTree } from './held';
import { once } from './memo';
import { isRunning } from './write';

const SCRATCH_NAME = /^nx-bnd-([\da-f]{12})-(\d+)-\w{6}$/;
const STRANGERS_ABANDONED_AFTER_MS = 24 * 3600_000;

/** Names the set of processes that this one can see. Containers may share a folder, and process ids too. */
export const processSpace = once((): string => {
  let namespace = '';
  try {
    namespace = readlinkSync('/proc/self/ns/pid');
  } catch {
    // Only Linux has it.
  }
  return process
    .getBuiltinModule('node:crypto')
    .createHash('sha256')
    .update(hostname() + namespace)
    .digest('hex')
    .slice(0, 12);
});

function removeAbandoned(parent: string): void {
  for (const name of readdirSync(parent)) {
    const [, space, pid] = SCRATCH_NAME.exec(name) ?? [];
    if (space === undefined) continue;
    try {
      const { mtimeMs, uid } = lstatSync(join(parent, name));
      const isAbandoned =
        space === processSpace() ? !isRunning(Number(pid)) : Date.now() - mtimeMs > STRANGERS_ABANDONED_AFTER_MS;
      if (isAbandoned && uid === (process.getuid?.() ?? uid)) removeTree(join(parent, name));
    } catch {
      // Another run is removing it.
    }
  }
}

/** A temporary folder for one run, made on first use. What a killed run left is removed then. */
export class Scratch {
  private root?: string;

  folder(): string {
    if (this.root === undefined) {
      removeAbandoned(tmpdir());
      this.root = mkdtempSync(join(tmpdir(), `nx-bnd-${processSpace()}-${process.pid}-`));
    }
    return mkdtempSync(join(this.root, 'work-'));
  }

  remove(): void {
    if (this.root !== undefined) removeTree(this.root);
    this.root = undefined;
  }
}
