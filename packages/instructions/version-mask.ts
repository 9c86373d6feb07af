import { fail } from '@nx-bnd/diagnostics';
import { compareVersions, parseVersion, type Version } from '@nx-bnd/osgi';

const MASK = /^(?:[-+=~\d]{1,3}|[-+=~\d]{3}[=~sS\d])$/;

/** `${versionmask}`: for each part, `=` keeps, `+` and `-` step, a digit replaces, and `~` skips. */
export function applyMask(mask: string, { major, minor, micro, qualifier }: Version): string {
  if (!MASK.test(mask))
    fail('version-mask', `"${mask}" is not a version mask`, {
      help: 'use up to three of = + - ~ and digits, then one of = ~ s S for the qualifier',
    });
  const parts: (string | number)[] = [];
  for (const [index, rule] of [...mask].entries()) {
    const number = [major, minor, micro][index];
    if (rule === '~') continue;
    if (/\d/.test(rule)) parts.push(rule);
    else if (index < 3) parts.push(rule === '+' ? number + 1 : rule === '-' ? Math.max(0, number - 1) : number);
    else if (rule !== '=' && /(^|-)SNAPSHOT$/.test(qualifier)) return `${parts.join('.')}-SNAPSHOT`;
    else if (rule !== 's' && qualifier !== '') parts.push(qualifier);
  }
  return parts.join('.');
}

/** `${range}`: two masks in an interval, as in `[==,+)`. */
export function rangeFromMask(mask: string, version: Version): string {
  const match = /^([[(])([^,]*),([^,]*)([\])])$/.exec(mask.trim());
  const help = 'write two masks in brackets, the lower first, as in [==,+)';
  if (match === null) return fail('version-mask', `"${mask}" is not a range mask`, { help });
  const bounds = [applyMask(match[2].trim(), version), applyMask(match[3].trim(), version)];
  const range = `${match[1]}${bounds.join(',')}${match[4]}`;
  const [low, high] = bounds.map(parseVersion);
  if (low && high && compareVersions(low, high) <= 0) return range;
  return fail('version-mask', `the mask ${mask} gives ${range}, which is not a range`, { help });
}
