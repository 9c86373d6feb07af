import { displayPath, type Diagnostic } from '@nx-bnd/diagnostics';
import { counted } from '@nx-bnd/files';
import type { BaselineResult, ChangeResult, VerdictResult } from '../types';

/** All that a report is made from. */
export interface Findings {
  readonly results: readonly BaselineResult[];
  readonly diagnostics: readonly Diagnostic[];
  /** What paths start from. */
  readonly root: string;
}

export const COLUMNS = ['Package', 'Change', 'Old', 'New', 'Needs'];

export function cellsOf(verdict: VerdictResult, name = verdict.name): string[] {
  const { delta, oldVersion, newVersion, suggestedVersion, mismatch } = verdict;
  return [name, delta, oldVersion ?? '', newVersion ?? '', mismatch ? suggestedVersion! : ''];
}

export function changedPackages({ packages }: BaselineResult): VerdictResult[] {
  return packages.filter(({ delta }) => delta !== 'unchanged');
}

export function headline({ bundle, packages }: BaselineResult): string {
  const tooLow = [bundle, ...packages].filter(({ mismatch }) => mismatch).length;
  const outcome = tooLow === 0 ? 'every version is enough' : `${counted(tooLow, 'version')} too low`;
  return `${bundle.name} ${bundle.newVersion} against ${bundle.oldVersion}: ${outcome}`;
}

export function unchangedNote(result: BaselineResult): string | undefined {
  const count = result.packages.length - changedPackages(result).length;
  return count > 0 ? `${counted(count, 'package')} unchanged` : undefined;
}

export function changeText({ message, ignoredBy }: ChangeResult): string {
  return ignoredBy ? `${message} (accepted by ${ignoredBy})` : message;
}

export function placeText({ file, line }: { file?: string; line?: number }, root: string): string {
  return file === undefined ? '' : displayPath(file, root) + (line === undefined ? '' : `:${line}`);
}
