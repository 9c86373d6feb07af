import { fail } from '@nx-bnd/diagnostics';
import type { Version } from '@nx-bnd/osgi';

const MASK = /^[-+=~\d]{0,3}[=~sS]?$/;

/** `${versionmask}`: for each part, `=` keeps, `+` and `-` step, a digit replaces, and `~` skips. */
export function applyMask(mask: string, { major, minor, micro, qualifier }: Version): string {
  if (!MASK.test(mask))
    fail('version-mask', `${mask} is not a version mask`, {
      help: 'use up to three of = + - ~ and digits, then one of = ~ s S for the qualifier',
    });
  const parts: (string | number)[] = [];
  for (const [index, rule] of [...mask].entries()) {
    if (rule === '~') continue;
    if (index < 3 && !/s/i.test(rule)) {
      const number = [major, minor, micro][index];
      parts.push(rule === '=' ? number : rule === '+' ? number + 1 : rule === '-' ? number - 1 : rule);
    } else if (rule !== '=' && /(^|-)SNAPSHOT$/.test(qualifier)) return `${parts.join('.')}-SNAPSHOT`;
    else if (rule !== 's' && qualifier !== '') parts.push(qualifier);
  }
  return parts.join('.');
}

/** `${range}`: two masks in an interval, as in `[==,+)`. */
export function rangeFromMask(mask: string, version: Version): string {
  const match = /^([[(])([^,]*),([^,]*)([\])])$/.exec(mask.trim());
  if (match === null)
    return fail('version-mask', `${mask} is not a range mask`, { help: 'write two masks in brackets, as in [==,+)' });
  return `${match[1]}${applyMask(match[2].trim(), version)},${applyMask(match[3].trim(), version)}${match[4]}`;
}
