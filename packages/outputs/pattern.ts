import { readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { isFolder, resolveLinks } from '@nx-bnd/files';
import type { Output, RecordedOutput } from './output';
import { OutputRecord } from './record';

/** Whether `file` is one of the names that `pattern` stands for. */
export function fitsPattern(pattern: string, file: string): boolean {
  const star = pattern.lastIndexOf('*');
  return file.startsWith(pattern.slice(0, star)) && file.slice(star).endsWith(pattern.slice(star + 1));
}

/** The output's path, or for a pattern or a shared folder the files that its record lists. */
export function pathsOf(output: Output): string[] {
  if (output.isShared) return [...new OutputRecord(output as RecordedOutput).files.keys()];
  if (!output.isPattern) return [output.path];
  const pattern = resolveLinks(output.path);
  return [...new OutputRecord(output as RecordedOutput).files.keys()].filter((file) => fitsPattern(pattern, file));
}

/** All the files that fit the pattern, whoever made them. */
export function filesFitting(pattern: string): string[] {
  const folder = dirname(pattern);
  const files = isFolder(folder) ? readdirSync(folder).map((name) => join(folder, name)) : [];
  return files.filter((file) => fitsPattern(pattern, file));
}

/**
 * A cache that restores a file under one name leaves the file of another. Call this before, and its result after:
 * that removes what the record vouched for then, and lists no longer.
 */
export function sweeperOf(output: RecordedOutput): () => void {
  const [before, files] = [new OutputRecord(output), pathsOf(output)];
  return () => {
    const kept = pathsOf(output);
    before.remove(files.filter((file) => !kept.includes(file)));
  };
}
