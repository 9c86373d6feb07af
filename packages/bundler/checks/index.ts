import { checkActivator } from './activator';
import { checkCapabilities } from './capabilities';
import type { Check, Subject } from './check';
import { checkContent } from './content';
import { checkFragment } from './fragment';
import { checkHeaders } from './headers';
import { checkPackages } from './packages';

const CHECKS: readonly Check[] = [
  checkContent,
  checkHeaders,
  checkActivator,
  checkPackages,
  checkCapabilities,
  checkFragment,
];

/** Reports what would keep the bundle from installing, resolving or starting. */
export function checkBundle(subject: Subject): void {
  for (const check of CHECKS) check(subject);
}
