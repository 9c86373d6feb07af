import { isFile, isInside } from '@nx-bnd/files';
import { digestOfFile, isAsRecorded, isRecorded, type Output } from '@nx-bnd/outputs';
import type { Project } from '@nx-bnd/project';
import { hashOf } from '../api-hash';
import type { Sight } from './snapshots';

/** How some outputs were. A cache that restores them gives the same bytes new times, so it also notes their records. */
export interface OutputMark extends Sight {
  /** Missing if an output has no record that could vouch for it. */
  readonly records?: string;
}

function digestOfRecords({ recordsFolder }: Project, outputs: readonly Output[]): string | undefined {
  const files = [...new Set(outputs.map(({ path, record }) => record ?? path))];
  if (!files.every((file) => isInside(recordsFolder, file))) return undefined;
  return hashOf(files.map((file) => (isFile(file) ? digestOfFile(file) : '')));
}

export function markOutputs(project: Project, outputs: readonly Output[], sight: Sight): OutputMark {
  return { ...sight, records: digestOfRecords(project, outputs) };
}

/** Whether the outputs have the bytes that they had at `mark`. It reads them only if their times differ. */
export function areAsMarked(project: Project, outputs: readonly Output[], now: Sight, mark: OutputMark): boolean {
  if (now.signature === mark.signature) return true;
  return (
    mark.records !== undefined &&
    mark.files === now.files &&
    mark.records === digestOfRecords(project, outputs) &&
    outputs.filter(isRecorded).every(isAsRecorded)
  );
}
