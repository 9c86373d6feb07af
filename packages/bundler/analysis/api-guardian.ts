import { dotted, parseClass } from '@nx-bnd/classfile';
import { firstMatch, selectors, type PlacedClause, type Settings } from '@nx-bnd/instructions';
import type { Survey } from '../types';

const API = 'org/apiguardian/api/API';
const STATUSES = ['INTERNAL', 'DEPRECATED', 'EXPERIMENTAL', 'MAINTAINED', 'STABLE'];

/** `-export-apiguardian`: an export for each package with `@API` classes, at the firmest status among them. */
export function apiGuardianExports({ packages }: Survey, settings: Settings): PlacedClause[] {
  const patterns = selectors(settings.merged('-export-apiguardian'));
  if (patterns.length === 0) return [];
  return [...packages.values()].flatMap(({ name, classes }) => {
    const marked = classes.flatMap(({ name, traits, entry }) => {
      const pattern = traits.annotationTypes.includes(API) ? firstMatch(patterns, dotted(name)) : undefined;
      const status = pattern?.negated === false ? parseClass(entry).annotation(API)?.elements.get('status') : undefined;
      return pattern && status?.kind === 'enum' ? [{ pattern, rank: STATUSES.indexOf(status.value) }] : [];
    });
    if (marked.length === 0) return [];
    const status = STATUSES[Math.max(0, ...marked.map(({ rank }) => rank))];
    const params = new Map([...marked[0].pattern.params, ['status', status]]);
    if (status === 'INTERNAL') params.set('mandatory:', 'status');
    return [{ name, params, place: marked[0].pattern.place }];
  });
}
