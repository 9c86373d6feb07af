import { at, diagnose, error, type Report } from '@nx-bnd/diagnostics';
import type { PlacedClause } from '@nx-bnd/instructions';
import { parseAttribute, parseFilter } from '@nx-bnd/osgi';
import { checkDirectives, clausesOf, type Directives, type Subject } from './check';

interface Side {
  readonly header: string;
  readonly directives: Directives;
  /** Directives that belong on a requirement when this is a capability, or the other way round. */
  readonly misplaced: readonly string[];
  /** Namespaces that only the framework may declare (OSGi Core §3.3.3, §8.2). */
  readonly reserved: RegExp;
  readonly plural: string;
}

const SIDES: readonly Side[] = [
  {
    header: 'Provide-Capability',
    directives: { 'effective:': [], 'uses:': [] },
    misplaced: ['filter:', 'resolution:', 'cardinality:'],
    reserved: /^osgi\.(wiring\.|ee$)/,
    plural: 'capabilities',
  },
  {
    header: 'Require-Capability',
    directives: {
      'effective:': [],
      'filter:': [],
      'resolution:': ['mandatory', 'optional'],
      'cardinality:': ['single', 'multiple'],
    },
    misplaced: ['uses:', 'mandatory:'],
    reserved: /^osgi\.wiring\./,
    plural: 'requirements',
  },
];

function checkValues({ name, params, types, place }: PlacedClause, report: Report): void {
  try {
    at(place, () => {
      if (params.has('filter:')) parseFilter(params.get('filter:')!);
      for (const [key, type] of types ?? []) parseAttribute(params.get(key) ?? '', type);
    });
  } catch (thrown) {
    report({ ...diagnose(thrown), phrase: `Invalid filter syntax in requirement ${name}` });
  }
}

export function checkCapabilities(subject: Subject): void {
  const { report } = subject;
  for (const { header, directives, misplaced, reserved, plural } of SIDES)
    for (const clause of clausesOf(subject, header)) {
      const { name, params, place } = clause;
      if (reserved.test(name))
        report(
          error('reserved-namespace', `${header} cannot use the namespace ${name}`, {
            ...place,
            help: 'the framework derives it: use Import-Package, Export-Package, Require-Bundle or Fragment-Host',
            phrase: `${name} namespace must not be specified with generic ${plural}`,
          }),
        );
      for (const key of misplaced.filter((it) => params.has(it)))
        report(
          error('bad-directive', `${key}= on ${name} has no meaning in ${header}`, {
            ...place,
            help: 'remove it',
            phrase: `${key} directive is intended for`,
          }),
        );
      const known = name === 'osgi.serviceloader' ? { ...directives, 'register:': [] } : directives;
      checkDirectives(
        { ...clause, params: new Map([...params].filter(([key]) => !misplaced.includes(key))) },
        header,
        known,
        report,
      );
      checkValues(clause, report);
    }
}
