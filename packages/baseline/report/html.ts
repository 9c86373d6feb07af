import { hasErrors, printable, toJson, type Diagnostic } from '@nx-bnd/diagnostics';
import { counted, escapeHtml } from '@nx-bnd/files';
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
import style from './report.css';

const text = (content: string): string => escapeHtml(printable(content));
const badge = (word: string): string => `<span class="badge ${text(word)}">${text(word)}</span>`;
const place = (where: { file?: string; line?: number }, root: string): string =>
  where.file ? ` <span class="place">${text(placeText(where, root))}</span>` : '';

function problem(diagnostic: Diagnostic, root: string): string {
  const it = toJson(diagnostic, root);
  const help = it.help ? `<span class="place">${text(it.help)}</span>` : '';
  return `<li>${badge(it.severity)}<div>${text(it.message)}${place(it, root)}${help}</div></li>`;
}

function changeList({ name, changes, mismatch }: VerdictResult, id: string, root: string): string {
  if (changes.length === 0) return '';
  const items = changes.map(
    (it) => `<li>${badge(it.level)}<div><code>${text(changeText(it))}</code>${place(it, root)}</div></li>`,
  );
  const summary = `<summary>${text(name)} <span class="count">${counted(changes.length, 'change')}</span></summary>`;
  return `<details${mismatch ? ' open' : ''}>${summary}<ul id="${id}">\n${items.join('\n')}\n</ul></details>`;
}

function section(result: BaselineResult, number: number, root: string): string {
  const verdicts = [...changedPackages(result), result.bundle];
  const id = (index: number): string => `changes-${number}-${index}`;
  const rows = verdicts.map((verdict, index) => {
    const [name, delta, ...versions] = cellsOf(verdict, verdict === result.bundle ? '(bundle)' : verdict.name);
    const label = verdict.changes.length > 0 ? `<a href="#${id(index)}">${text(name)}</a>` : text(name);
    const cells = [label, badge(delta), ...versions.map(text)].map((cell) => `<td>${cell}</td>`);
    return `<tr${verdict.mismatch ? ' class="mismatch"' : ''}>${cells.join('')}</tr>`;
  });
  return `<section>
<h2>${text(headline(result))}</h2>
<div class="table"><table>
<thead><tr>${COLUMNS.map((title) => `<th scope="col">${title}</th>`).join('')}</tr></thead>
<tbody>\n${rows.join('\n')}\n</tbody>
</table></div>
<p class="count">${unchangedNote(result) ?? ''}</p>
${verdicts.map((verdict, index) => changeList(verdict, id(index), root)).join('\n')}
</section>`;
}

/** One page that needs no other file and runs no script. */
export function renderHtml({ results, diagnostics, root }: Findings): string {
  const title = `API baseline ${hasErrors(diagnostics) ? 'failed' : 'passed'}`;
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>${title}</title>
<style>\n${style}</style>
</head>
<body>
<h1>${title}</h1>
<ul>\n${diagnostics.map((it) => problem(it, root)).join('\n')}\n</ul>
${results.map((result, index) => section(result, index, root)).join('\n')}
</body>
</html>
`;
}
