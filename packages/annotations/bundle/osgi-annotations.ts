import type { Annotation } from '@nx-bnd/classfile';
import { formatClauses, isHeaderName, parseClauses, rangeTerms, ZERO_VERSION } from '@nx-bnd/osgi';
import { text, texts } from '../elements';
import { PROVIDE_CAPABILITY, REQUIRE_CAPABILITY, type Addition } from '../headers';
import { ClauseDraft } from './clause-draft';
import { expand, usedPackages, type Use } from './use';

export const OSGI_ANNOTATIONS = 'org/osgi/annotation/bundle';

/** Turns one annotation into what it adds to the manifest. */
export type Translation = (annotation: Annotation, use: Use) => Addition[];

function expanded(annotation: Annotation, element: string, use: Use): string | undefined {
  const value = text(annotation, element);
  return (value && expand(use, value)) || undefined;
}

/** Adds `attribute`, then the carriers' `@Attribute` and `@Directive` elements, of which the outermost win. */
function setAttributes(draft: ClauseDraft, annotation: Annotation, use: Use): void {
  for (const parameters of texts(annotation, 'attribute')) draft.setWritten(expand(use, parameters));
  for (const carrier of use.carriers.toReversed())
    for (const method of carrier.type?.methods ?? []) {
      const value = carrier.annotation.elements.get(method.name);
      for (const [marker, suffix] of [
        ['Attribute', ''],
        ['Directive', ':'],
      ]) {
        const mark = value && method.annotation(`${OSGI_ANNOTATIONS}/${marker}`);
        if (mark) draft.setElement((text(mark, 'value') || method.name) + suffix, value, (it) => expand(use, it));
      }
    }
}

export const capability: Translation = (annotation, use) => {
  const namespace = expanded(annotation, 'namespace', use) ?? '';
  const draft = new ClauseDraft(namespace, use.source);
  draft.set(namespace, expanded(annotation, 'name', use));
  const version = expanded(annotation, 'version', use);
  if (version && draft.version(version)) draft.set('version', version, 'Version');
  setAttributes(draft, annotation, use);
  draft.set('uses:', usedPackages(annotation.elements.get('uses')) || undefined);
  draft.set('effective:', expanded(annotation, 'effective', use));
  return draft.addTo(PROVIDE_CAPABILITY);
};

export const requirement: Translation = (annotation, use) => {
  const [namespace = '', filter, name, version] = ['namespace', 'filter', 'name', 'version'].map((element) =>
    expanded(annotation, element, use),
  );
  const draft = new ClauseDraft(namespace, use.source);
  const low = version === undefined ? undefined : draft.version(version);
  const range = low && { low, includesLow: true, high: { ...ZERO_VERSION, major: low.major + 1 }, includesHigh: false };
  const terms = [filter, name && `(${namespace}=${name})`, ...(range ? rangeTerms(range) : [])].filter(Boolean);
  draft.set('filter:', terms.length > 1 ? `(&${terms.join('')})` : terms[0]);
  for (const directive of ['resolution', 'cardinality']) {
    // These values are enum constants before version 2 of the annotations, and strings since.
    const value = expanded(annotation, directive, use);
    draft.set(`${directive}:`, value?.toLowerCase());
  }
  draft.set('effective:', expanded(annotation, 'effective', use));
  setAttributes(draft, annotation, use);
  return draft.addTo(REQUIRE_CAPABILITY);
};

/** Spells a header as bnd does: without blanks at its commas, and with parameters in their usual form. */
export function tidyList(value: string): string {
  const unquoted = value.replace(/"[^"]*"|'[^']*'/g, '');
  const parameters = unquoted.split(',').flatMap((item) => item.split(';').slice(1));
  if (parameters.length > 0 && parameters.every((it) => it.includes('=')) && !/["'\\]/.test(unquoted))
    return formatClauses(parseClauses(value));
  return value.trim().replace(/"[^"]*"?|'[^']*'?|\s+,?\s*|,\s*/g, (part) => (part.trim() === ',' ? ',' : part));
}

export function wholeText(header: string, written: string, { source }: Use): Addition[] {
  const value = source.attempt(() => tidyList(written));
  return value ? [{ header, value, source }] : [];
}

export const header: Translation = (annotation, use) => {
  const name = expanded(annotation, 'name', use) ?? '';
  const value = expanded(annotation, 'value', use);
  if (isHeaderName(name) && /^[A-Z]/.test(name)) return wholeText(name, value ?? '', use);
  use.source.warning(
    'annotation-header-name',
    `has a @Header named ${JSON.stringify(name)}, which is left out`,
    'start the name with a capital, and use only letters, digits, - and _',
  );
  return [];
};
