import type { PlacedClause } from '@nx-bnd/instructions';
import { leniently } from './dry-run';
import type { ProjectOutline } from './model';

/** The repositories that `-buildrepo` names, which get each JAR that the project builds. */
export function buildRepositoriesOf({ settings }: Pick<ProjectOutline, 'settings'>): PlacedClause[] {
  let clauses: PlacedClause[] = [];
  leniently(() => (clauses = settings.merged('-buildrepo')));
  return clauses;
}
