import type { Entry } from '@nx-bnd/archive';
import { slashed } from '@nx-bnd/classfile';
import type { Report } from '@nx-bnd/diagnostics';
import { firstMatch, selectors } from '@nx-bnd/instructions';
import type { Build, Survey } from '../types';
import { allowedHolders, candidateFor, copyPackage } from './copy-packages';

/** Copies the conditional packages that the bundle needs and lacks, and names them. These may need more in turn. */
export function copyConditional(
  survey: Survey,
  { settings, classpath }: Build,
  into: Map<string, Entry>,
  report: Report,
): string[] {
  const patterns = selectors([
    ...settings.clauses('Conditional-Package'),
    ...settings.decorated('-conditionalpackage'),
  ]);
  if (patterns.length === 0) return [];
  return [...survey.referred].filter((name) => {
    const pattern = survey.packages.has(name) ? undefined : firstMatch(patterns, name);
    if (pattern === undefined || pattern.negated) return false;
    const folder = slashed(name);
    const holders = allowedHolders(candidateFor(classpath, folder), pattern);
    copyPackage(
      { folder, holders: holders.slice(0, pattern.params.has('-split-package:') ? undefined : 1) },
      pattern,
      into,
      report,
    );
    return holders.length > 0;
  });
}
