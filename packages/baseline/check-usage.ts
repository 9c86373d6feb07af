import { dotted } from '@nx-bnd/classfile';
import { error, fail, warning, type Report } from '@nx-bnd/diagnostics';
import type { JavaType } from './api/java-type';
import type { Release } from './api/release';
import { apiPackages, type Criteria } from './assess';
import type { Sources } from './sources';
import { findLeaks, findRestrictedSuperTypes } from './usage';

const SEVERITIES = ['warning', 'error', 'ignore'] as const;
export type UsageSeverity = (typeof SEVERITIES)[number];
const MOST_LISTED = 5;

export function usageSeverity(option = 'warning'): UsageSeverity {
  return (
    SEVERITIES.find((it) => it === option) ??
    fail('baseline-option', `usage problems cannot be "${option}"`, { help: 'write warning, error or ignore' })
  );
}

export function apiTypes(release: Release, criteria: Criteria): JavaType[] {
  return [...apiPackages(release, criteria).values()].flatMap(({ types }) => [...types.values()]);
}

/** Leaks are a matter only for a project that draws the line around its API with Eclipse's means. */
function usesRestrictions({ restrictions, exports }: Release, types: readonly JavaType[], criteria: Criteria): boolean {
  if (criteria.excludeInternal && [...exports.values()].some((it) => it.isInternal)) return true;
  return restrictions.areDescribed || types.some(({ file }) => restrictions.hasAnnotations(file));
}

export async function checkUsage(
  release: Release,
  criteria: Criteria,
  sources: Sources,
  severity: UsageSeverity,
  report: Report,
): Promise<void> {
  const { filters, excludeInternal } = criteria;
  const types = apiTypes(release, criteria);
  const reportsLeaks = usesRestrictions(release, types, criteria);
  // Leaks that are not reported are still looked for, so that their filters don't seem unused.
  const leaks = reportsLeaks || !filters.isEmpty ? findLeaks(release, types, !excludeInternal) : [];
  for (const problem of [...findRestrictedSuperTypes(release), ...leaks]) {
    const { code, message, source, member } = problem;
    if (filters.cover([problem]) || severity === 'ignore' || (code === 'api-leak' && !reportsLeaks)) continue;
    const args = problem.args.map((it) => `"${it}"`).join(', ');
    const help = `change the code, or accept it in .api_filters with the id ${problem.id} and the arguments ${args}`;
    report(
      (severity === 'error' ? error : warning)(code, message, { ...(await sources.placeOf(source, member)), help }),
    );
  }
}

/** Without a super type, the members that come from it are unknown, and changes to them go unseen. */
export function warnOfMissingTypes(types: readonly JavaType[], report: Report): void {
  const heirs = new Map<string, string>();
  for (const type of types)
    type.ancestors.forEach((ancestor, name) => ancestor ?? (heirs.has(name) || heirs.set(name, type.name)));
  if (heirs.size === 0) return;
  const lines = [...heirs].sort().map(([name, heir]) => `${dotted(name)}, of ${dotted(heir)}`);
  const subject = heirs.size === 1 ? 'a super type was' : `${heirs.size} super types were`;
  report(
    warning('super-type-missing', `${subject} not found, so inherited members may be misjudged`, {
      details:
        lines.length > MOST_LISTED ? [...lines.slice(0, MOST_LISTED), `and ${lines.length - MOST_LISTED} more`] : lines,
      help: 'put the JARs that hold them on -buildpath, or name them with --classpath',
    }),
  );
}
