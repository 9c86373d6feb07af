import { contentsOf, leftoversAmong, refuse } from './contents';
import { usersFilesIn } from './inspect';
import type { RecordedOutput } from './output';
import { digestOfFile, OutputRecord } from './record';

/**
 * Lets another program write into a folder, and then records what it is known to make there.
 * If that program `empties` the folder, any file of the user's stops it first.
 */
export async function lendFolder<T>(output: RecordedOutput, empties: boolean, work: () => Promise<T>): Promise<T> {
  const record = new OutputRecord(output);
  if (empties) refuse(usersFilesIn(output, record), output, 'remove');
  const before = new Set(contentsOf(output).files.filter((file) => !record.files.has(file)));
  try {
    return await work();
  } finally {
    const { files } = contentsOf(output);
    const known = leftoversAmong(output, files);
    // Where nothing is known of the program's files, those that appeared while it ran are taken for its own.
    const made = known.size > 0 ? known.keys() : files.filter((file) => !before.has(file));
    record.files.clear();
    for (const file of made) record.files.set(file, digestOfFile(file));
    record.save();
  }
}
