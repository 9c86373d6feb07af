import { hasErrors, printable, toJson } from '@nx-bnd/diagnostics';
import { counted } from '@nx-bnd/files';
import type { BaselineResult, VerdictResult } from '../types';
import {
  cellsOf,
  changedPackages,
  changeText,
  COLUMNS,
  headline,
  placeText,
  unchangedNote,
  type Findings,
} from './common';

// A comment on a pull request may hold about 65,000 characters.
const MOST_CHANGES = 300;

/** Names stay text: no markup, no link, and no `@Nullable` that notifies a user of that name. */
function plain(text: string): string {
  const line = printable(text).replace(/\s+/g, ' ');
  return line
    .replace(/[\\`*_[\]|~$#!]|:(?=\/)|(?<=www)\./g, '\\$&')
    .replace(/[&<>@]/g, (special) => (special === '@' ? '@&#8203;' : `&#${special.charCodeAt(0)};`));
}

const row = (cells: readonly string[]): string => `| ${cells.join(' | ')} |`;

function changeList({ name, changes }: VerdictResult, most: number, root: string): string[] {
  if (changes.length === 0) return [];
  const items = changes
    .slice(0, most)
    .map((it) => `- **${it.level}** ${plain(changeText(it))}${it.file ? ` (${plain(placeText(it, root))})` : ''}`);
  if (changes.length > most) items.push(`- and ${changes.length - most} more`);
  const summary = `<summary>${counted(changes.length, 'change')}</summary>`;
  return [
    `#### ${plain(name)}`,
    `<details${changes[0].level === 'major' ? ' open' : ''}>${summary}`,
    items.join('\n'),
    '</details>',
  ];
}

function section(result: BaselineResult, share: number, root: string): string[] {
  const verdicts = [...changedPackages(result), result.bundle];
  const rows = verdicts.map((verdict) => {
    const cells = cellsOf(verdict, verdict === result.bundle ? '(bundle)' : verdict.name).map(plain);
    return row(verdict.mismatch ? cells.with(4, `**${cells[4]}**`) : cells);
  });
  const table = [row(COLUMNS), row(COLUMNS.map(() => '---')), ...rows].join('\n');
  const most = Math.max(3, Math.floor(share / verdicts.length));
  return [
    `### ${plain(headline(result))}`,
    table,
    unchangedNote(result) ?? '',
    ...verdicts.flatMap((it) => changeList(it, most, root)),
  ];
}

/** For a comment on a pull request. */
export function renderMarkdown({ results, diagnostics, root }: Findings): string {
  const problems = diagnostics
    .map((it) => toJson(it, root))
    .map((it) => `- **${it.severity}** ${plain(it.message)}${it.file ? ` (${plain(placeText(it, root))})` : ''}`);
  const sections = results.flatMap((result) => section(result, MOST_CHANGES / results.length, root));
  const blocks = [`## API baseline ${hasErrors(diagnostics) ? 'failed' : 'passed'}`, problems.join('\n'), ...sections];
  return `${blocks.filter(Boolean).join('\n\n')}\n`;
}
