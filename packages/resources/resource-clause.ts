import { fail, type Place } from '@nx-bnd/diagnostics';
import type { PlacedClause, Settings } from '@nx-bnd/instructions';

/** One clause of `-includeresource`: `{target=-@source!/selector};params`. */
export interface ResourceClause {
  /** As written, for messages. */
  readonly text: string;
  readonly kind: 'copy' | 'unroll' | 'literal' | 'class';
  readonly target: string | undefined;
  readonly source: string;
  readonly selector: string | undefined;
  readonly optional: boolean;
  readonly preprocess: boolean;
  readonly params: ReadonlyMap<string, string>;
  readonly place: Place | undefined;
}

/** The instruction's clauses and then the header's. One in the header replaces its namesake in the instruction. */
export function resourceClauses(settings: Settings): PlacedClause[] {
  const clauses = [...settings.decorated('-includeresource')];
  const replaceable = clauses.map((clause): string | undefined => clause.name);
  for (const clause of settings.merged('Include-Resource')) {
    const index = replaceable.indexOf(clause.name);
    if (index < 0) clauses.push(clause);
    else [clauses[index], replaceable[index]] = [clause, undefined];
  }
  return clauses;
}

export function parseResourceClause({ name: text, params, place }: PlacedClause): ResourceClause {
  const preprocess = text.startsWith('{') && text.endsWith('}');
  const body = preprocess ? text.slice(1, -1).trim() : text;
  const equals = body.indexOf('=');
  const target = equals < 0 ? undefined : body.slice(0, equals).trim();
  const marked = body.slice(equals + 1).trim();
  const optional = marked.startsWith('-');
  const source = optional ? marked.slice(1) : marked;
  const common = { text, target, source, selector: undefined, optional, preprocess, params, place };

  if (params.has('cmd'))
    fail('resource-command', `"${text}" runs a command with cmd=, which nx-bnd does not support`, {
      help: 'make the file in an Nx target that the bundle depends on, or write literal="${system;COMMAND}"',
    });
  if (source.startsWith('@')) {
    const bang = source.lastIndexOf('!/');
    if (bang < 0) return { ...common, kind: 'unroll', source: source.slice(1) };
    return { ...common, kind: 'unroll', source: source.slice(1, bang), selector: source.slice(bang + 2) };
  }
  // These have no source, so the whole name is the path.
  if (params.has('literal')) return { ...common, kind: 'literal', target: body };
  if (params.has('class')) return { ...common, kind: 'class', target: body };
  if (source === '')
    fail('resource-syntax', `"${text}" names no file`, { help: 'write TARGET=SOURCE; is a macro empty?' });
  return { ...common, kind: 'copy' };
}
