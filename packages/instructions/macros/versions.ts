import { parseLooseVersion, type Version } from '@nx-bnd/osgi';
import { applyMask, rangeFromMask } from '../version-mask';
import { badArgument, type BuiltInCall, type MacroTable } from './built-in';

function version(text: string): Version {
  return parseLooseVersion(text) ?? badArgument(`"${text}" is not a version`);
}

/** Without a version of its own, the call waits for the `${@}` of a clause. */
function masked(apply: typeof applyMask) {
  return ([mask, given]: readonly string[], { settings }: BuiltInCall): string | undefined => {
    const text = given ?? settings.get('@');
    return text === undefined || /\$.@/.test(text) ? undefined : apply(mask, version(text));
  };
}

export const VERSION_MACROS: MacroTable = {
  'versionmask;MASK[;VERSION]': masked(applyMask),
  'version;MASK[;VERSION]': masked(applyMask),
  'range;MASK[;VERSION]': masked(rangeFromMask),
};
