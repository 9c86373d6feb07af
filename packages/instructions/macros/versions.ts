import {
  cleanUpVersion,
  compareVersions,
  parseLooseVersion,
  parseRange,
  parseVersion,
  rangeTerms,
  type Version,
} from '@nx-bnd/osgi';
import { holds } from '../truth';
import { applyMask, rangeFromMask } from '../version-mask';
import { badArgument, type BuiltInMacro, type MacroTable } from './built-in';
import { items } from './split';

/** The release of bnd whose behaviour this is. */
export const BND_VERSION = '7.4.0';

function version(text: string): Version {
  const help = parseLooseVersion(text) ? `wrap it in \${version_cleanup;…}` : 'write it like 1.2.3 or 1.2.3.qualifier';
  return parseVersion(text) ?? badArgument(`"${text}" is not an OSGi version`, help);
}

/** Without a version of its own, the call waits for the `${@}` of a clause. */
function masked(apply: typeof applyMask): BuiltInMacro {
  return ([mask, given], { settings }) => {
    const text = given ?? settings.get('@');
    return text === undefined || /^\$.@/.test(text) ? undefined : apply(mask, version(given ?? cleanUpVersion(text)));
  };
}

/** The first of the highest versions, or of the lowest for a `sign` of -1, as it was written. */
function extreme(lists: readonly string[], sign: number): string {
  const [first = '0', ...rest] = items(lists);
  version(first);
  return rest.reduce((best, item) => (sign * compareVersions(version(item), version(best)) > 0 ? item : best), first);
}

function rangeFilter(text: string, isProvider: boolean): string {
  const range =
    parseRange(text) ?? badArgument(`"${text}" is neither a version nor a range`, 'write it like 1.2 or [1.2,2)');
  const high = range.high ?? version(applyMask(isProvider ? '=+' : '+', range.low));
  return `(&${rangeTerms({ ...range, high }).join('')})`;
}

export const VERSION_MACROS: MacroTable = {
  'versionmask;MASK[;VERSION]': masked(applyMask),
  'version;MASK[;VERSION]': masked(applyMask),
  'range;MASK[;VERSION]': masked(rangeFromMask),
  'frange;VERSION[;PROVIDER]': ([text, provider = '']) => rangeFilter(text, holds(provider)),
  'vcompare;VERSION;VERSION': ([left, right]) => Math.sign(compareVersions(version(left), version(right))),
  'vmax;LIST…': (lists) => extreme(lists, 1),
  'vmin;LIST…': (lists) => extreme(lists, -1),
  'version_cleanup;VERSION': ([text]) => cleanUpVersion(text),
  'maven_version;VERSION': ([text]) => cleanUpVersion(text),
  bndversion: () => BND_VERSION,
};
