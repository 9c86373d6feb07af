import { fail } from '@nx-bnd/diagnostics';
import type { Settings } from '@nx-bnd/instructions';
import { LEVELS, type Level } from './compare/change';

/** What a bundle's instructions leave in the comparison. */
export interface Scope {
  /** The least level that counts in a package. Undefined for a package that is not compared. */
  threshold(packageName: string): Level | undefined;
  ignores(headerOrPath: string): boolean;
  readonly includeZeroMajor: boolean;
}

const EVERYTHING: Scope = { threshold: () => 'micro', ignores: () => false, includeZeroMajor: false };

/** Reads `-diffpackages`, `-diffignore` and `-baselineincludezeromajor`. */
export async function scopeOf(settings: Settings | undefined): Promise<Scope> {
  if (!settings) return EVERYTHING;
  const { firstMatch, selectors } = await import('@nx-bnd/instructions');
  const packages = selectors(settings.merged('-diffpackages'));
  const ignored = selectors(settings.merged('-diffignore'));
  return {
    includeZeroMajor: settings.is('-baselineincludezeromajor'),
    ignores: (name) => firstMatch(ignored, name)?.negated === false,
    threshold(name) {
      if (packages.length === 0) return 'micro';
      const match = firstMatch(packages, name);
      if (match?.negated !== false) return undefined;
      const threshold = match.params.get('threshold') ?? 'micro';
      return (
        LEVELS.find((level) => level === threshold.toLowerCase()) ??
        fail('baseline-option', `the threshold of -diffpackages cannot be "${threshold}"`, {
          ...match.place,
          help: 'write MICRO, MINOR or MAJOR',
        })
      );
    },
  };
}
