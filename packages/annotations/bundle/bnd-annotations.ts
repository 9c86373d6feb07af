import type { Annotation, ElementValue } from '@nx-bnd/classfile';
import { formatVersion } from '@nx-bnd/osgi';
import { text, texts, valueText } from '../elements';
import { PROVIDE_CAPABILITY, REQUIRE_CAPABILITY } from '../headers';
import { ClauseDraft } from './clause-draft';
import { wholeText, type Translation } from './osgi-annotations';
import { carrierElements, expand, type Use } from './use';

interface ClauseShape {
  /** The element that names the clause. */
  readonly name: string;
  readonly directives?: readonly string[];
  /** The elements that don't become parameters of their own. */
  readonly special?: readonly string[];
}

/** Every element becomes a parameter. The carrier's elements join them, and each can stand in another as `${name}`. */
function draftFrom(
  annotation: Annotation,
  use: Use,
  { name, directives = [], special = [] }: ClauseShape,
): { draft: ClauseDraft; element(name: string): string | undefined } {
  const elements = new Map<string, ElementValue>([...carrierElements(use), ...annotation.elements]);
  const expanded = (value: string): string => expand(use, value, elements);
  const element = (key: string): string | undefined => {
    const value = elements.get(key);
    return (value && expanded(valueText(value))) || undefined;
  };
  const draft = new ClauseDraft(element(name) ?? '', use.source);
  for (const [key, value] of elements)
    if (directives.includes(key)) draft.set(`${key}:`, element(key));
    else if (key !== name && !special.includes(key)) draft.setElement(key, value, expanded);
  return { draft, element };
}

function setVersion(draft: ClauseDraft, written: string | undefined): void {
  const version = written === undefined ? undefined : draft.version(written);
  draft.set('version', version && formatVersion(version), 'Version');
}

const requireCapability: Translation = (annotation, use) => {
  const shape = { name: 'ns', directives: ['filter', 'effective', 'resolution'], special: ['version'] };
  const { draft, element } = draftFrom(annotation, use, shape);
  setVersion(draft, element('version'));
  draft.setWritten(element('extra') ?? '');
  return draft.addTo(REQUIRE_CAPABILITY);
};

const provideCapability: Translation = (annotation, use) => {
  const shape = { name: 'ns', directives: ['uses', 'mandatory', 'effective'], special: ['name', 'version', 'value'] };
  const { draft, element } = draftFrom(annotation, use, shape);
  draft.set(element('ns') ?? '', element('name'));
  setVersion(draft, element('version'));
  draft.setWritten(element('value') ?? '');
  return draft.addTo(PROVIDE_CAPABILITY);
};

const license: Translation = (annotation, use) =>
  draftFrom(annotation, use, { name: 'name' }).draft.addTo('Bundle-License');

const person =
  (header: string): Translation =>
  (annotation, use) => {
    const draft = new ClauseDraft(expand(use, text(annotation, 'value') ?? ''), use.source);
    for (const key of ['name', 'roles', 'organizationUrl', 'organization', 'timezone']) {
      const value = text(annotation, key);
      if (value && !(key === 'timezone' && value === '0')) draft.set(key, expand(use, value));
    }
    return draft.addTo(header);
  };

const words =
  (header: string, ...elements: string[]): Translation =>
  (annotation, use) =>
    elements
      .flatMap((element) => texts(annotation, element))
      .flatMap((value) => wholeText(header, expand(use, value), use));

/** The annotations of `aQute.bnd.annotation.headers`, by their simple names. */
export const BND_HEADER_ANNOTATIONS: Readonly<Record<string, Translation>> = {
  RequireCapability: requireCapability,
  ProvideCapability: provideCapability,
  BundleLicense: license,
  BundleDevelopers: person('Bundle-Developers'),
  BundleContributors: person('Bundle-Contributors'),
  BundleCopyright: words('Bundle-Copyright', 'value'),
  BundleDocURL: words('Bundle-DocURL', 'value'),
  BundleCategory: words('Bundle-Category', 'value', 'custom'),
};
