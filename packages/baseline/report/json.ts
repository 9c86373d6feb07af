import { displayPath, hasErrors, toJson } from '@nx-bnd/diagnostics';
import type { BaselineResult, VerdictResult } from '../types';
import type { Findings } from './common';

/** `bundle` and `packages` are those of the first bundle. A run with several has them all in `baselines`. */
export function jsonFields(results: readonly BaselineResult[], root: string): Record<string, unknown> {
  const portable = (verdict: VerdictResult): VerdictResult => ({
    ...verdict,
    changes: verdict.changes.map((it) => (it.file === undefined ? it : { ...it, file: displayPath(it.file, root) })),
  });
  const all = results.map(({ bundle, packages }) => ({ packages: packages.map(portable), bundle: portable(bundle) }));
  return {
    packages: all[0]?.packages ?? [],
    bundle: all[0]?.bundle ?? null,
    ...(all.length > 1 && { baselines: all }),
  };
}

export function renderJson({ results, diagnostics, root }: Findings): string {
  const head = { ok: !hasErrors(diagnostics), diagnostics: diagnostics.map((it) => toJson(it, root)) };
  return `${JSON.stringify({ ...head, ...jsonFields(results, root) }, null, 2)}\n`;
}
