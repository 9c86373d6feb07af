import { dotted } from '@nx-bnd/classfile';
import { warning, type Report } from '@nx-bnd/diagnostics';
import type { JavaType } from '../api/java-type';
import type { Release } from '../api/release';
import { apiPackages, type Criteria } from '../assess';
import { filterAdvice } from '../filters/problem';
import type { Severity } from '../severity';
import type { Sources } from '../sources';
import { findLeaks } from './leaks';
import type { UsageProblem } from './problem';
import { findRestrictedUses } from './references';
import { restrictedSuperTypes } from './super-types';

const MOST_LISTED = 5;

export function apiTypes(release: Release, criteria: Criteria): JavaType[] {
  return [...apiPackages(release, criteria).values()].flatMap(({ types }) => [...types.values()]);
}

/** Leaks are a matter only for a project that draws the line around its API with Eclipse's means. */
function usesRestrictions({ restrictions, exports }: Release, types: readonly JavaType[], criteria: Criteria): boolean {
  if (criteria.excludeInternal && [...exports.values()].some((it) => it.isInternal)) return true;
  return restrictions.areDescribed || types.some(({ file }) => restrictions.hasAnnotations(file));
}

/** Where the bundle goes against the restrictions of those on its class path. */
function misuses(release: Release): UsageProblem[] {
  if (!release.surroundings.hasClasspath) return [];
  const names = [...release.space.classes.keys()].filter((name) => !name.startsWith('META-INF/')).sort();
  const types = names.map((name) => release.space.type(name)!);
  return [...types.flatMap((type) => restrictedSuperTypes(type, release)), ...findRestrictedUses(release, types)];
}

export async function checkUsage(
  release: Release,
  criteria: Criteria,
  sources: Sources,
  severity: Severity,
  report: Report,
): Promise<void> {
  if (!severity) return;
  const types = apiTypes(release, criteria);
  const leaks = usesRestrictions(release, types, criteria) ? findLeaks(release, types) : [];
  for (const problem of [...misuses(release), ...leaks]) {
    if (criteria.filters.cover([problem])) continue;
    const place = await sources.placeOf(problem.source, problem.member);
    report(severity(problem.code, problem.message, { ...place, help: `change the code, or ${filterAdvice(problem)}` }));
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
