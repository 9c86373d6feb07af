import { at, error, nearest, warning, type Diagnostic, type Place, type Report } from '@nx-bnd/diagnostics';
import { matchesFilter, parseFilter, parseVersion } from '@nx-bnd/osgi';
import { instructionCatalog, isKnownPlugin, knownHeaders, REFUSED_INSTRUCTIONS, WARNED_INSTRUCTIONS } from './catalog';
import { BND_VERSION } from './macros/versions';
import { evaluate } from './settings';
import type { Settings } from './types';

const AS_PROJECT = 'make this the bnd.bnd of a project and build its folder: nx-bnd then has bnd make the bundle';

function placeOf(key: string, settings: Settings): Place {
  const { file, line } = settings.definition(key)!;
  return { file, line };
}

function checkInstruction(key: string, settings: Settings): Diagnostic | undefined {
  const name = key.split(/[.+]/, 1)[0];
  const support = instructionCatalog().get(name);
  if (support === 'refused' && settings.is(key))
    return error('instruction-unsupported', `nx-bnd does not support ${name}`, {
      ...placeOf(key, settings),
      help: REFUSED_INSTRUCTIONS[name],
    });
  // Where `-make` has nothing to make, it changes nothing. Elsewhere the resource is reported as missing.
  if (support === 'bnd' && name !== '-make' && settings.is(key))
    return error('instruction-unsupported', `only bnd can follow ${name}`, {
      ...placeOf(key, settings),
      help: AS_PROJECT,
    });
  if (support === 'warned' && settings.definition(key)!.raw.trim() !== '')
    return warning('instruction-ignored', `${name} has no effect`, {
      ...placeOf(key, settings),
      help: WARNED_INSTRUCTIONS[name],
    });
  if (support !== undefined) return undefined;
  // Any other key may be a variable, or belong to a plugin.
  const meant = nearest(name, instructionCatalog().keys(), name.length > 8 ? 2 : 1);
  if (meant === undefined && !settings.is('-pedantic')) return undefined;
  return warning('instruction-unknown', `${name} is not an instruction, and has no effect`, {
    ...placeOf(key, settings),
    help: meant ? `did you mean ${meant}?` : 'if it is a variable, drop the hyphen',
  });
}

function checkHeader(key: string, settings: Settings): Diagnostic | undefined {
  const inOtherCase = knownHeaders().get(key.toLowerCase());
  const isHeader = /^[A-Z][\w-]+$/.test(key);
  const meant = inOtherCase ?? (isHeader ? nearest(key, knownHeaders().values(), 1) : undefined);
  if (meant === undefined || meant === key || (!isHeader && settings.definition(meant))) return undefined;
  const particulars = { ...placeOf(key, settings), help: `write ${meant}` };
  if (inOtherCase === undefined)
    return warning('header-misspelt', `${key} is not a header that OSGi knows`, particulars);
  return warning('header-case', `${key} is not read as ${meant}: the letter case of keys matters`, particulars);
}

/** `includeresource: …` is a variable that nothing uses. */
function checkMissingHyphen(key: string, settings: Settings): Diagnostic | undefined {
  const isTelling = /^(includeresource|privatepackage|exportcontents|conditionalpackage|runrequires|runbundles)$/.test(
    key,
  );
  if (!isTelling || settings.definition(`-${key}`)) return undefined;
  return warning('instruction-unknown', `${key} is a variable, not an instruction`, {
    ...placeOf(key, settings),
    help: `did you mean -${key}?`,
  });
}

function checkRequiredBnd(settings: Settings, report: Report): void {
  const attributes = new Map([['version', parseVersion(BND_VERSION)!]]);
  for (const { name, place } of settings.clauses('-require-bnd'))
    if (
      !matchesFilter(
        at(place, () => parseFilter(name)),
        attributes,
      )
    )
      report(
        error('require-bnd', `nx-bnd behaves as bnd ${BND_VERSION}, which does not match ${name}`, {
          ...place,
          help: 'widen the filter',
          phrase: `-require-bnd fails for filter ${name}`,
        }),
      );
}

/** Evaluated apart, since the logins among their attributes are no input of a bundle. */
function checkPlugins({ instructions }: Settings, report: Report): void {
  const nothing = (): string => '';
  const scope = { macros: { system: nothing, system_allow_fail: nothing, repo: nothing } };
  for (const { name, place } of evaluate(instructions, { scope }, nothing).merged('-plugin'))
    if (/^[\w.$]+$/.test(name) && !isKnownPlugin(name))
      report(
        error('plugin-unsupported', `only bnd can run the Java plugin ${name}`, {
          ...place,
          help: AS_PROJECT,
        }),
      );
}

function checkRepeats({ instructions }: Settings, report: Report): void {
  for (const { definition, by, cause } of instructions.overridden ?? [])
    if (cause === 'repeated')
      report(
        warning('repeated-key', `${definition.key} is ignored here, since line ${by.line} sets it again`, {
          file: definition.file,
          line: definition.line,
          help: 'remove one of the two',
        }),
      );
}

/** Reports what is wrong with the keys themselves, before any is used. */
export function checkInstructions(settings: Settings, report: Report): void {
  // Its value is unused: it is there for the ${error} and ${warning} in it.
  settings.get('-init');
  checkRequiredBnd(settings, report);
  checkPlugins(settings, report);
  if (settings.is('-pedantic')) checkRepeats(settings, report);
  for (const key of settings.keys()) {
    const problem =
      key.startsWith('-') || instructionCatalog().has(key)
        ? checkInstruction(key, settings)
        : (checkHeader(key, settings) ?? checkMissingHyphen(key, settings));
    if (problem) report(problem);
  }
}
