import { info, renderSarif as renderLog } from '@nx-bnd/diagnostics';
import { changeText, type Findings } from './common';

/**
 * The problems, and each change as a note, so that a review shows it on its line. GitHub rejects a whole file for one
 * result without a location, so what has no place gets that of its bundle.
 */
export function renderSarif({ results, diagnostics, root }: Findings): string {
  const notes = results.flatMap(({ bundle, packages, file }) =>
    [...packages, bundle].flatMap(({ name, changes }) =>
      changes.map((it) =>
        info('api-change', `${it.level} change in ${name}: ${changeText(it)}`, {
          file: it.file ?? file,
          line: it.line,
        }),
      ),
    ),
  );
  const home = results[0]?.file ?? diagnostics.find((it) => it.file)?.file ?? root;
  return renderLog([...diagnostics.map((it) => (it.file ? it : { ...it, file: home })), ...notes], root);
}
