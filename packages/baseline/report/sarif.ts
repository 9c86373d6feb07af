import { info, renderSarif as renderLog } from '@nx-bnd/diagnostics';
import { changeText, type Findings } from './common';

/** The problems, and each change as a note, so that a review shows it on its line. */
export function renderSarif({ results, diagnostics, root }: Findings): string {
  const notes = results
    .flatMap(({ bundle, packages }) => [...packages, bundle])
    .flatMap(({ name, changes }) =>
      changes.map((it) =>
        info('api-change', `${it.level} change in ${name}: ${changeText(it)}`, { file: it.file, line: it.line }),
      ),
    );
  return renderLog([...diagnostics, ...notes], root);
}
