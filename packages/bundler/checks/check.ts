import { at, error, nearest, warning, type Place, type Report } from '@nx-bnd/diagnostics';
import type { PlacedClause } from '@nx-bnd/instructions';
import { isDirective, isEmptyRange, parseClauses, parseRange } from '@nx-bnd/osgi';
import type { Analysis, Build, Draft } from '../types';

export interface Subject {
  readonly draft: Draft;
  readonly analysis: Analysis;
  readonly build: Build;
  readonly report: Report;
  /** The key or the annotation that a header comes from. */
  readonly placeOf: (header: string) => Place;
}

export type Check = (subject: Subject) => void;

/** A header of the finished manifest. */
export function clausesOf({ draft, placeOf }: Subject, header: string): PlacedClause[] {
  const place = placeOf(header);
  return at(place, () => parseClauses(draft.main.get(header))).map((clause) => ({ ...clause, place }));
}

/** The directives that a header may have, each with its values, or with none if any will do. */
export type Directives = Readonly<Record<string, readonly string[]>>;

export function checkDirectives(
  { name, params, place }: PlacedClause,
  header: string,
  known: Directives,
  report: Report,
): void {
  for (const [key, value] of params) {
    if (!isDirective(key) || key.startsWith('x-')) continue;
    const values = Object.hasOwn(known, key) ? known[key] : undefined;
    if (values === undefined) {
      const meant = nearest(key, Object.keys(known), 2);
      report(
        warning('unknown-directive', `${header} has no directive ${key}=, which ${name} uses`, {
          ...place,
          help: meant ? `did you mean ${meant}=?` : 'remove it, or start its name with x-',
          phrase: `Unknown directive '${key}' for namespace '${name}' in '${header}'.`,
        }),
      );
    } else if (values.length > 0 && !values.includes(value))
      report(
        (isHarmless(key, header) ? warning : error)(
          'bad-directive',
          `${key}=${value} on ${name} in ${header} is not allowed`,
          {
            ...place,
            help: `use ${values.join(' or ')}`,
            phrase: `Requirement ${name} ${key.slice(0, -1)} not correct`,
          },
        ),
      );
  }
}

export function checkRange(
  { name, params, place }: PlacedClause,
  header: string,
  attribute: string,
  report: Report,
): void {
  const text = params.get(attribute);
  if (text === undefined) return;
  const range = parseRange(text);
  if (range && !isEmptyRange(range)) return;
  report(
    error(
      'bad-range',
      `${attribute}="${text}" on ${name} in ${header} ${range ? 'includes no version' : 'is not a version range'}`,
      {
        ...place,
        help: `write a version, or a range in quotes such as ${attribute}="[1.2,2)"`,
        phrase: `${header} ${name} specifies invalid version range ${text}`,
      },
    ),
  );
}

/** A framework takes an unknown value of these for the default, and bnd lets it pass. */
function isHarmless(key: string, header: string): boolean {
  return /^(resolution|visibility|fragment-attachment):$/.test(key) && !header.endsWith('-Capability');
}
