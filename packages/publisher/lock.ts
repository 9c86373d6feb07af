import { createHash, randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readlinkSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fail } from '@nx-bnd/diagnostics';
import { isRunning, removeFile } from '@nx-bnd/files';

const TICKET = /^\.nx-bnd-([\da-f]+)-(\d+)-[\da-f]+\.lock$/;
const HEARTBEAT_MS = 5_000;
const SILENT_TOO_LONG_MS = 60_000;
const PATIENCE_MS = 600_000;

/** Names the set of processes whose ids mean the same as ours. Containers can share a folder and a host name. */
function machineId(): string {
  const namespace = existsSync('/proc/self/ns/pid') ? readlinkSync('/proc/self/ns/pid') : '';
  return createHash('sha256').update(hostname()).update(namespace).digest('hex').slice(0, 12);
}

/** Another holder's ticket, if there is one. Tickets whose holders have died are removed. */
function rivalTicket(folder: string, own: string, machine: string): string | undefined {
  // Ages are measured by the folder's clock, since a network drive's may differ from ours.
  const now = statSync(join(folder, own)).mtimeMs;
  return readdirSync(folder).find((name) => {
    const [, itsMachine, pid] = TICKET.exec(name) ?? [];
    if (pid === undefined || name === own) return false;
    const touched = statSync(join(folder, name), { throwIfNoEntry: false })?.mtimeMs ?? -Infinity;
    const isAlive = now - touched < SILENT_TOO_LONG_MS && (itsMachine !== machine || isRunning(Number(pid)));
    if (!isAlive) removeFile(join(folder, name));
    return isAlive;
  });
}

/**
 * Runs `work` while no other process does for this folder. Each contender lays down a ticket of its own, and holds
 * the lock if it then sees no other. Unlike one shared lock file, a dead process's ticket can be removed without a race.
 */
export async function withLock<T>(folder: string, work: () => T | Promise<T>): Promise<T> {
  mkdirSync(folder, { recursive: true });
  const machine = machineId();
  const deadline = Date.now() + PATIENCE_MS;
  for (let attempt = 1; ; attempt++) {
    const name = `.nx-bnd-${machine}-${process.pid}-${randomBytes(6).toString('hex')}.lock`;
    const ticket = join(folder, name);
    const heartbeat = setInterval(() => touch(ticket), HEARTBEAT_MS).unref();
    try {
      writeFileSync(ticket, '');
      const rival = rivalTicket(folder, name, machine);
      if (rival === undefined) return await work();
      if (Date.now() > deadline)
        fail('repository-busy', `another process has been publishing for over ${PATIENCE_MS / 60_000} minutes`, {
          file: join(folder, rival),
          help: 'wait for it or stop it, and publish again',
        });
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
