import { at, fail } from '@nx-bnd/diagnostics';
import type { PlacedClause } from '@nx-bnd/instructions';
import {
  escapeFilterValue,
  joinTerms,
  Namespace,
  requirement,
  typedParams,
  versionTerms,
  type Clause,
  type Requirement,
} from '@nx-bnd/osgi';
import { filterOf } from './matching';

/** Stars stay wildcards. `latest` and `snapshot` allow any version. */
export function identityFilter(name: string, version: string | undefined): string {
  const range = version === undefined || /^(latest|snapshot)$/.test(version) ? [] : versionTerms('version', version);
  return joinTerms('&', [`(${Namespace.identity}=${name.split('*').map(escapeFilterValue).join('*')})`, ...range]);
}

function needed({ name, params }: Clause, ...keys: string[]): string {
  return (
    keys.map((key) => params.get(key)).find(Boolean) ??
    fail('run-requirement', `${name} needs the attribute ${keys[0]}`, { help: `write ${name};${keys[0]}=NAME` })
  );
}

function expand(clause: Clause): Requirement {
  const { attributes, directives } = typedParams(clause);
  if (clause.name === 'bnd.identity') {
    const filter = identityFilter(needed(clause, 'id', 'bsn'), clause.params.get('version'));
    return requirement(Namespace.identity, { ...Object.fromEntries(directives), filter });
  }
  if (clause.name === 'bnd.literal') return { namespace: needed(clause, 'bnd.literal'), attributes, directives };
  // With no filter it would match every bundle there is.
  if (clause.name === Namespace.identity) needed(clause, 'filter:');
  return { namespace: clause.name, attributes, directives };
}

/** A clause of `-runrequires` or `-runblacklist`, where `bnd.identity` and `bnd.literal` are short forms. */
export function requirementOf(clause: PlacedClause): Requirement {
  return at(clause.place, () => {
    const expanded = expand(clause);
    filterOf(expanded);
    return expanded;
  });
}
