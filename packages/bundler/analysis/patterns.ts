import { nearest, warning, type Report } from '@nx-bnd/diagnostics';
import { firstMatch, selectors, type Selector, type Settings } from '@nx-bnd/instructions';
import { splitList } from '@nx-bnd/osgi';
import { isMetadata } from '../package-names';

export interface Match {
  readonly name: string;
  readonly selector: Selector;
}

/**
 * Each pattern takes the names that no earlier one took or refused. A literal stands even for a name that is not
 * there, and may be repeated, but it does not repeat what a wildcard took.
 */
export function matchPackages(
  patterns: readonly Selector[],
  names: Iterable<string>,
  header: string,
  report: Report,
): Match[] {
  const all = [...names].filter((name) => !isMetadata(name)).sort();
  const remaining = new Set(all);
  const takenByWildcard = new Set<string>();
  const matches: Match[] = [];
  for (const selector of patterns) {
    const { literal, negated } = selector;
    const found = literal === undefined ? [...remaining].filter((name) => selector.matches(name)) : [literal];
    for (const name of found) {
      remaining.delete(name);
      if (negated) continue;
      if (literal === undefined) takenByWildcard.add(name);
      if (literal !== undefined && takenByWildcard.has(name)) reportUnused(selector, all, header, report);
      else matches.push({ name, selector });
    }
    if (found.length === 0 && !negated && selector.name !== '*') reportUnused(selector, all, header, report);
  }
  return matches;
}

function reportUnused(selector: Selector, names: readonly string[], header: string, report: Report): void {
  const meant = nearest(selector.name.replace(/\.\*$/, ''), names);
  const otherwise =
    header === 'Import-Package' ? 'no class refers to such a package' : 'the bundle holds no such package';
  report(
    warning('unused-pattern', `the ${header} pattern ${selector.name} selects no package`, {
      ...selector.place,
      help: names.some((name) => selector.matches(name))
        ? 'an earlier pattern decides about all that it matches: move it forward, or remove it'
        : meant
          ? `did you mean ${meant}?`
          : `${otherwise}: correct or remove the pattern`,
      phrase: `Unused ${header} instructions: [${selector.name}]`,
    }),
  );
}

/** Follows `-remove-attribute:` and the value `!`, which both take parameters out of a clause. */
export function removeUnwanted(params: Map<string, string>): void {
  const unwanted = selectors(splitList(params.get('-remove-attribute:')));
  params.delete('-remove-attribute:');
  for (const [key, value] of params)
    if (value === '!' || firstMatch(unwanted, key)?.negated === false) params.delete(key);
}

export const MACRO_START = /\$[{([<«‹]/;

/** Expands the macros that had to wait for a clause's own variables, such as `${@}`. */
export function expandParams(params: Map<string, string>, { place }: Selector, settings: Settings): void {
  for (const [key, value] of params) if (MACRO_START.test(value)) params.set(key, settings.expand(value, place));
}
