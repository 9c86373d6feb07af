import { sep } from 'node:path';
import { isInside, LinkResolver, resolveLinks } from '@nx-bnd/files';
import { contentsOf, leftoversAmong } from './contents';
import type { Output, RecordedOutput } from './output';
import { filesFitting, pathsOf } from './pattern';
import { OutputRecord } from './record';

export function isRecorded(output: Output): output is RecordedOutput {
  return output.record !== undefined;
}

/** Whether a folder holds just what its record lists, the user's files aside. */
export function isIntact(output: RecordedOutput): boolean {
  const record = new OutputRecord(output);
  const { files, folders } = contentsOf(output);
  const unlisted = files.filter((file) => !record.files.has(file));
  return (
    folders.length > 0 &&
    files.length - unlisted.length === record.files.size &&
    [...record.files.keys()].every((file) => record.vouchesFor(file)) &&
    ![...leftoversAmong(output, unlisted).values()].includes('stale')
  );
}

/** Whether the record vouches for every file that lies there. */
export function isAsRecorded(output: RecordedOutput): boolean {
  const record = new OutputRecord(output);
  const kind = output.isShared ? 'file' : output.kind;
  const contents = pathsOf(output).map((path) => contentsOf({ kind, path }));
  return contents.every(({ files, others }) => others.length === 0 && files.every((file) => record.vouchesFor(file)));
}

/** What lies in an output and is neither listed in its record nor a leftover that may be removed. */
export function usersFilesIn(output: RecordedOutput, record = new OutputRecord(output)): string[] {
  if (output.isPattern) return filesFitting(resolveLinks(output.path)).filter((file) => !record.files.has(file));
  const { files, others } = contentsOf(output);
  const unlisted = files.filter((file) => !record.files.has(file));
  const leftovers = leftoversAmong(output, unlisted);
  const mayGo = (file: string): boolean =>
    output.kind === 'file' ? leftovers.has(file) : leftovers.get(file) === 'stale';
  return [...unlisted.filter((file) => !mayGo(file)), ...others];
}

/**
 * Whether a cache may put a stored result in place of one step's outputs. It removes each output whole, replaces a
 * link with what it stored, and knows nothing of files that an earlier run made elsewhere.
 */
export function mayRestore(outputs: readonly Output[], root: string, links = new LinkResolver()): boolean {
  const records = new Map(outputs.filter(isRecorded).map((output) => [output.record, output]));
  const realRoot = links.resolve(root);
  if (outputs.some(({ path }) => links.resolve(path) !== realRoot + path.slice(root.length))) return false;
  const paths = outputs.flatMap(pathsOf).map((path) => links.resolve(path));
  const isCovered = (file: string): boolean => paths.some((path) => file.startsWith(path) && isInside(path, file));
  return [...records.values()].every((first) => {
    const record = new OutputRecord(first);
    const own = outputs.filter(isRecorded).filter((it) => it.record === first.record);
    return [...record.files.keys()].every(isCovered) && own.every((it) => usersFilesIn(it, record).length === 0);
  });
}

export function recordedFiles(output: RecordedOutput): string[] {
  return [...new OutputRecord(output).files.keys()];
}

/** The digest of each file that the record lists in a folder, by its path there. */
export function recordedDigests(output: RecordedOutput): Map<string, string> {
  const prefix = resolveLinks(output.path) + sep;
  const inside = [...new OutputRecord(output).files].filter(([file]) => file.startsWith(prefix));
  return new Map(inside.map(([file, digest]) => [file.slice(prefix.length).replaceAll(sep, '/'), digest]));
}
