import type { BaselineResult, ChangeResult, VerdictResult } from '../types';
import { cellsOf, changedPackages, changeText, COLUMNS, headline, placeText, unchangedNote } from './common';

const MOST_LISTED = 5;

function filterLine({ filter, ignoredBy }: ChangeResult): string {
  if (!filter || ignoredBy) return '';
  return `\n             filter ${filter.id}: ${filter.arguments.map((it) => `"${it}"`).join(', ')}`;
}

function renderResult(result: BaselineResult, root: string, listsAll: boolean): string {
  const verdicts = [...changedPackages(result), result.bundle];
  const rows = [COLUMNS, ...verdicts.map((it) => cellsOf(it, it === result.bundle ? '(bundle)' : it.name))];
  const widths = COLUMNS.map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const aligned = rows.map((row) => `  ${row.map((cell, column) => cell.padEnd(widths[column])).join('  ')}`.trimEnd());
  const changeLines = ({ changes }: VerdictResult): string[] => {
    const shown = listsAll || changes.length <= MOST_LISTED + 1 ? changes : changes.slice(0, MOST_LISTED);
    const lines = shown.map(
      (it) =>
        `      ${it.level}  ${changeText(it)}  ${placeText(it, root)}`.trimEnd() + (listsAll ? filterLine(it) : ''),
    );
    return shown === changes ? lines : [...lines, `      and ${changes.length - shown.length} more: --all lists them`];
  };
  const body = verdicts.flatMap((verdict, index) => [aligned[index + 1], ...changeLines(verdict)]);
  const unchanged = unchangedNote(result);
  return [headline(result), aligned[0], ...body, ...(unchanged ? [`  ${unchanged}`] : [])].join('\n');
}

/** For a terminal. */
export function renderSummary(
  results: readonly BaselineResult[],
  root: string,
  listsAll = false,
  fixing = false,
): string {
  const summary = results.map((result) => renderResult(result, root, listsAll)).join('\n\n');
  return fixing && summary !== '' ? `As built, before --fix:\n${summary}` : summary;
}
