import type { Entries } from '@nx-bnd/archive';
import type { Analysis, Build } from '../types';

/** Adds the macros that look at the bundle, with as much of the analysis as there is so far. */
export function withAnalyserMacros(build: Build, _entries: Entries, analysis: Partial<Analysis>): Build {
  const names = (clauses: readonly { name: string }[] = []): string => clauses.map(({ name }) => name).join(',');
  const macros = { imports: () => names(analysis.imports), exports: () => names(analysis.exports) };
  return { ...build, settings: build.settings.with({ macros }) };
}
