import { nearest, warning, type Report } from '@nx-bnd/diagnostics';
import { isTrue } from '@nx-bnd/instructions';
import type { ResourceClause } from './resource-clause';

const DIRECTIVES: Readonly<Record<ResourceClause['kind'], readonly string[]>> = {
  copy: ['onduplicate:', 'flatten:', 'recursive:', 'filter:', 'lib:'],
  unroll: ['onduplicate:', 'flatten:', 'rename:'],
  literal: ['onduplicate:'],
  class: ['onduplicate:'],
};

/** bnd passes over what it does not use. We do too, so that the JAR is the same, but say so. */
export function checkClause({ text, kind, params, preprocess, selector, place }: ResourceClause, report: Report): void {
  const ignored = (what: string, help: string, phrase?: string): void =>
    report(warning('resource-option-ignored', `${what} no effect on "${text}"`, { ...place, help, phrase }));
  const known = DIRECTIVES[kind];
  for (const key of params.keys()) {
    if (known.includes(key)) continue;
    const meant = nearest(key, known);
    if (meant) ignored(`${key}= has`, `write ${meant}=`);
    else if (key === 'literal:') ignored('literal:= has', 'write literal=, without the colon');
    else if (key.endsWith(':')) ignored(`${key}= has`, `this kind of clause takes ${known.join(' ')}`);
  }
  if (kind === 'unroll' && params.has('rename:') && (selector === undefined || selector.startsWith('!')))
    ignored('rename:= has', 'it needs a selector to match, as in @a.jar!/(*).txt;rename:=$1.md');
  else if (kind === 'unroll' && params.has('rename:') && isTrue(params.get('flatten:') ?? 'false'))
    ignored('beside flatten:=true, rename:= has', 'keep one of them');
  if (preprocess && kind === 'literal')
    ignored(
      'braces have',
      'remove them: macros in a literal are expanded anyway',
      'Preprocessing does not work for literals',
    );
  else if (preprocess && kind !== 'copy') ignored('braces have', 'only files and folders are preprocessed');
}
