import { mkdirSync, readdirSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { removeFile } from './held';
import { processSpace } from './scratch';
import { isRunning } from './write';

const TICKET = /^\.nx-bnd-([\da-f]+)-(\d+)-[\da-f]+\.([a-z-]*lock)$/;
const HEARTBEAT_MS = 5_000;
const SILENT_TOO_LONG_MS = 60_000;

/** Another holder's ticket, if there is one. Tickets whose holders have died are removed. */
function rivalTicket(folder: string, own: string, machine: string): string | undefined {
  // Ages are measured by the folder's clock, since a network drive's may differ from ours.
  const now = statSync(join(folder, own)).mtimeMs;
  return readdirSync(folder).find((name) => {
    const [, itsMachine, pid, ending] = TICKET.exec(name) ?? [];
    if (pid === undefined || name === own || !own.endsWith(`.${ending}`)) return false;
    const touched = statSync(join(folder, name), { throwIfNoEntry: false })?.mtimeMs ?? -Infinity;
    const isAlive = now - touched < SILENT_TOO_LONG_MS && (itsMachine !== machine || isRunning(Number(pid)));
    if (!isAlive) removeFile(join(folder, name));
    return isAlive;
  });
}

export interface LockOptions {
  /** Locks for different purposes do not exclude each other. */
  readonly purpose?: string;
  /** Called with the holder's ticket before each wait. It may give up by throwing. */
  onWait?(ticket: string): void;
}

/**
 * Runs `work` while no other process does for this folder. Each contender lays down a ticket of its own, and holds
 * the lock if it then sees no other. Unlike one shared lock file, a dead process's ticket can be removed without a race.
 */
export async function withFolderLock<T>(
  folder: string,
  { purpose, onWait }: LockOptions,
  work: () => T | Promise<T>,
): Promise<T> {
  const machine = processSpace();
  for (let attempt = 1; ; attempt++) {
    const name = `.nx-bnd-${machine}-${process.pid}-${process.getBuiltinModule('node:crypto').randomBytes(6).toString('hex')}.${purpose ? `${purpose}-` : ''}lock`;
    const ticket = join(folder, name);
    const heartbeat = setInterval(() => touch(ticket), HEARTBEAT_MS).unref();
    try {
      mkdirSync(folder, { recursive: true });
      writeFileSync(ticket, '');
      const rival = rivalTicket(folder, name, machine);
      if (rival === undefined) return await work();
      onWait?.(join(folder, rival));
    } finally {
      clearInterval(heartbeat);
      removeFile(ticket);
    }
    await sleep(Math.random() * Math.min(10 * attempt, 250));
  }
}

function touch(ticket: string): void {
  try {
    utimesSync(ticket, new Date(), new Date());
  } catch {
    // Where the ticket cannot be touched, the work fails too, and its error names the file that matters.
  }
}
