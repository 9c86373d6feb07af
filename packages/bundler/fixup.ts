import { at, error, type Diagnostic, type Severity } from '@nx-bnd/diagnostics';
import { glob, type PlacedClause, type Settings } from '@nx-bnd/instructions';

const OUTCOMES = ['ignore', 'error', 'warning'];

interface Fixup extends PlacedClause {
  /** Written with `!`: what it matches stays as it is. */
  readonly spares: boolean;
  finds(text: string): boolean;
}

/** Where a pattern may find its words: the code, our message, and bnd's. */
function isMeant(fixup: Fixup, { severity, code, message, phrase }: Diagnostic): boolean {
  const restriction = fixup.params.get('restrict:')?.toLowerCase();
  if (severity === 'info' || (restriction !== undefined && restriction !== severity)) return false;
  return fixup.name === code || fixup.finds(message) || (phrase !== undefined && fixup.finds(phrase));
}

/** A glob that may match anywhere in a message, unless it starts with `^`. */
function globFinder(pattern: string): (text: string) => boolean {
  const matches = glob(pattern.startsWith('^') ? `(${pattern.slice(1)}){1}*` : `*(${pattern}){1}*`);
  return (text) => matches(text.replaceAll('\n', ' '));
}

function apply({ params, place }: Fixup, diagnostic: Diagnostic, settings: Settings): Diagnostic[] {
  const replacement = params.get('replace:');
  const outcome = params.get('is:')?.toLowerCase() ?? (replacement === undefined ? 'ignore' : diagnostic.severity);
  if (!OUTCOMES.includes(outcome))
    return [
      diagnostic,
      error('bad-directive', `is:=${outcome} means nothing in -fixupmessages`, {
        ...place,
        help: `use ${OUTCOMES.join(', ')}`,
      }),
    ];
  if (outcome === 'ignore') return [];
  const message = replacement && settings.with({ variables: { '@': diagnostic.message } }).expand(replacement, place);
  return [{ ...diagnostic, severity: outcome as Severity, message: message || diagnostic.message }];
}

/** Follows `-fixupmessages`, and then `-failok`, which turns the errors that are left into warnings. */
export function fixUp(diagnostics: readonly Diagnostic[], settings: Settings): Diagnostic[] {
  if (diagnostics.length === 0) return [];
  const fixups = settings.merged('-fixupmessages').map((clause): Fixup => {
    const pattern = clause.name.replace(/^!/, '');
    return {
      ...clause,
      name: pattern,
      spares: pattern !== clause.name,
      finds: at(clause.place, () => globFinder(pattern)),
    };
  });
  const result = diagnostics.flatMap((diagnostic) => {
    const fixup = fixups.find((it) => isMeant(it, diagnostic));
    return fixup === undefined || fixup.spares ? [diagnostic] : apply(fixup, diagnostic, settings);
  });
  return settings.is('-failok')
    ? result.map((it) => (it.severity === 'error' ? { ...it, severity: 'warning' } : it))
    : result;
}
