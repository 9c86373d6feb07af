import {
  chmodSync,
  chownSync,
  closeSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  realpathSync,
  statSync,
  writeFileSync,
  type Stats,
} from 'node:fs';
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { diagnose, DiagnosticError, fail, isPlainPath } from '@nx-bnd/diagnostics';
import { forgetBetweenCommands } from './command-state';
import { movePath, removeFile } from './held';

/** A file being written. Its final name shows the old content until `commit`. */
export interface PendingFile {
  write(bytes: string | Uint8Array): void;
  commit(): void;
  /** Does nothing after `commit`, so it suits a `finally`. */
  discard(): void;
}

const TEMPORARY_NAME = /^\.nx-bnd-(\d+)-\w+\.tmp$/;

/** Whether `name` is that of a file that `beginFile` has yet to rename. Such files are never content. */
export function isTemporaryName(name: string): boolean {
  return TEMPORARY_NAME.test(name);
}

const MAX_COMPARED_BYTES = 64 << 20;

export function beginFile(file: string): PendingFile {
  const naming = <T>(work: () => T): T => {
    try {
      return work();
    } catch (thrown) {
      throw new DiagnosticError(diagnose(thrown, file));
    }
  };
  return naming(() => {
    const existing = statSync(file, { throwIfNoEntry: false });
    // Renaming onto a symbolic link would replace the link and not its file.
    const target = existing ? realpathSync.native(file) : file;
    mkdirSync(dirname(target), { recursive: true });
    sweepAbandoned(dirname(target));
    const temporary = join(dirname(target), `.nx-bnd-${process.pid}-${Math.random().toString(36).slice(2)}.tmp`);
    const descriptor = openSync(temporary, 'wx');
    let open = true;
    let committed = false;
    const close = (): void => {
      if (!open) return;
      open = false;
      closeSync(descriptor);
    };
    return {
      write: (bytes) => naming(() => writeFileSync(descriptor, bytes)),
      commit: () =>
        naming(() => {
          close();
          // A file that is already right keeps its times, so that nothing that watches it stirs.
          if (existing?.isFile() && hasSameBytes(temporary, target)) return;
          if (existing?.isFile()) inheritOwnerAndMode(temporary, existing);
          movePath(temporary, target);
          committed = true;
        }),
      discard: () => {
        close();
        if (!committed) removeFile(temporary);
      },
    };
  });
}

function hasSameBytes(left: string, right: string): boolean {
  const size = statSync(left).size;
  if (size > MAX_COMPARED_BYTES || size !== statSync(right, { throwIfNoEntry: false })?.size) return false;
  return readFileSync(left).equals(readFileSync(right));
}

/** Gives a file that will replace another the same owner, as far as this user may, and the same permissions. */
export function inheritOwnerAndMode(file: string, { uid, gid, mode }: Stats): void {
  try {
    if (process.getuid) chownSync(file, process.getuid() === 0 ? uid : -1, gid);
  } catch {
    // Only root may give a file away, and some file systems have no owners.
  }
  chmodSync(file, mode);
}

/** Afterwards the file is old or new, never partial. Missing folders are made. */
export function writeAtomically(file: string, ...content: (string | Uint8Array)[]): void {
  const pending = beginFile(file);
  try {
    for (const part of content) pending.write(part);
    pending.commit();
  } finally {
    pending.discard();
  }
}

const sweptFolders = new Set<string>();
forgetBetweenCommands(() => sweptFolders.clear());
// A process in another container can share the folder yet be invisible here, so a fresh file is left alone.
const ABANDONED_AFTER_MS = 60_000;

/** Removes what killed processes left behind. */
function sweepAbandoned(folder: string): void {
  if (sweptFolders.has(folder)) return;
  sweptFolders.add(folder);
  for (const name of readdirSync(folder)) {
    const owner = TEMPORARY_NAME.exec(name)?.[1];
    if (owner === undefined || isRunning(Number(owner))) continue;
    const modified = statSync(join(folder, name), { throwIfNoEntry: false })?.mtimeMs ?? Infinity;
    if (Date.now() - modified > ABANDONED_AFTER_MS) removeFile(join(folder, name));
  }
}

export function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (thrown) {
    return (thrown as NodeJS.ErrnoException).code === 'EPERM';
  }
}

/** Whether `path` is `folder` or lies below it. */
export function isInside(folder: string, path: string): boolean {
  if (isPlainPath(folder) && isPlainPath(path)) return path === folder || path.startsWith(`${folder}/`);
  const way = relative(folder, path);
  return way !== '..' && !way.startsWith(`..${sep}`) && !isAbsolute(way);
}

/** Joins a name from an archive, an index or a server to `folder`, and refuses one that leads out of it. */
export function resolveInside(folder: string, name: string): string {
  const path = resolve(folder, name.replaceAll('\\', '/'));
  if (name.includes('\0') || /^[a-z]:/i.test(name) || path === resolve(folder) || !isInside(folder, path))
    fail('unsafe-path', `the name "${name}" leads outside ${basename(folder)}`, {
      help: 'correct it where it comes from',
    });
  return path;
}
