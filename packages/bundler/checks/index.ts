import type { Report } from '@nx-bnd/diagnostics';
import type { Analysis, Build, Draft } from '../types';
import { checkActivator } from './activator';
import { checkCapabilities } from './capabilities';
import type { Check } from './check';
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
export function checkBundle(draft: Draft, analysis: Analysis, build: Build, report: Report): void {
  for (const check of CHECKS) check({ draft, analysis, build, report });
}
