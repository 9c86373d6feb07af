import { isLedger, ledgerFile } from '@nx-bnd/archive';
import { isInside, removeFile, resolveLinks } from '@nx-bnd/files';
import { contentsOf, leftoversAmong, refuse } from './contents';
import type { Output, RecordedOutput } from './output';
import { digestOfFile, OutputRecord } from './record';

/** A file that a step is ready to write. */
export interface NewFile {
  readonly output: Output;
  write(): Promise<void> | void;
}

/** Stops unless the file is absent, is in `record`, or is a build tool's leftover. */
export function claimFile(output: Output, record?: OutputRecord): void {
  const { files, others } = contentsOf(output);
  const unlisted = files.filter((file) => !record?.files.has(file));
  const leftovers = leftoversAmong(output, unlisted);
  refuse([...unlisted.filter((file) => !leftovers.has(file)), ...others], output);
}

/** A JAR's ledger goes with it. */
export function removeLedgers(removed: readonly string[]): void {
  for (const ledger of removed.map(ledgerFile)) if (isLedger(ledger)) removeFile(ledger);
}

/**
 * Writes all the files or none, and removes those in `folder` that an earlier run made under other names.
 * One that is written elsewhere is the user's from then on. Returns each file's digest.
 */
export async function replaceFiles(folder: RecordedOutput, files: readonly NewFile[]): Promise<string[]> {
  const record = new OutputRecord(folder);
  for (const { output } of files) claimFile(output, record);
  const digests: string[] = [];
  for (const { output, write } of files) {
    await write();
    digests.push(digestOfFile(output.path));
  }
  const made = new Map(files.map(({ output }, position) => [resolveLinks(output.path), digests[position]]));
  const real = resolveLinks(folder.path);
  removeLedgers(record.remove([...record.files.keys()].filter((file) => !made.has(file) && isInside(real, file))));
  record.files.clear();
  files.forEach(({ output }) => {
    const file = resolveLinks(output.path);
    if (output.record !== undefined) record.files.set(file, made.get(file)!);
  });
  record.save();
  return digests;
}
