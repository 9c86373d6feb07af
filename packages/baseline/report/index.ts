import { extname } from 'node:path';
import { collect, fail, type Report } from '@nx-bnd/diagnostics';
import { writeAtomically } from '@nx-bnd/files';
import type { BaselineResult } from '../types';
import type { Findings } from './common';
import { renderHtml } from './html';
import { renderJson } from './json';
import { renderMarkdown } from './markdown';
import { renderSarif } from './sarif';

const FORMATS: Readonly<Record<string, ((findings: Findings) => string) | undefined>> = {
  '.json': renderJson,
  '.sarif': renderSarif,
  '.md': renderMarkdown,
  '.html': renderHtml,
};

function formatOf(file: string): (findings: Findings) => string {
  return (
    FORMATS[extname(file.toLowerCase().replace(/\.sarif\.json$/, '.sarif'))] ??
    fail('baseline-option', `the name ${file} does not say which kind of report it is`, {
      help: `end it in one of ${Object.keys(FORMATS).join(', ')}`,
    })
  );
}

/** Runs a baseline and writes its reports, even if it stops early: an old report must not stand for a new run. */
export async function withReports(
  files: readonly string[],
  root: string,
  report: Report,
  work: (report: Report) => Promise<BaselineResult[]>,
): Promise<BaselineResult[]> {
  const renderers = files.map(formatOf);
  const { value: results = [], diagnostics } = await collect(work);
  diagnostics.forEach(report);
  files.forEach((file, index) => writeAtomically(file, renderers[index]({ results, diagnostics, root })));
  return results;
}
