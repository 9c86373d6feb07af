import { packageOf, slashed, type Annotation } from '@nx-bnd/classfile';
import type { PlacedClause } from '@nx-bnd/instructions';
import type { Context, Site } from '../context';
import { keyword, texts } from '../elements';
import { parseParameterList } from './clause-draft';
import { OSGI_ANNOTATIONS } from './osgi-annotations';
import { expand } from './use';

const EXPORT = `${OSGI_ANNOTATIONS}/Export`;
const FORMER_EXPORT = 'aQute/bnd/annotation/Export';
const REFERENCED = `${OSGI_ANNOTATIONS}/Referenced`;

const SUBSTITUTIONS: Readonly<Record<string, string | undefined>> = {
  noimport: '-noimport:=true',
  provider: 'provide:=true',
  consumer: 'provide:=false',
};

/** A clause for each package with `@Export`. */
export function annotatedExports(context: Context): PlacedClause[] {
  for (const site of context.classesWith((type) => type === FORMER_EXPORT))
    site.warning(
      'annotation-obsolete',
      "has bnd's former @Export, which exports nothing",
      'use org.osgi.annotation.bundle.Export',
      `The annotation aQute.bnd.annotation.Export applied to package ${packageOf(site.owner.name)} is deprecated`,
    );
  return context
    .classesWith((type) => type === EXPORT)
    .flatMap((site) => {
      const annotation = site.owner.annotation(EXPORT);
      return annotation ? exportClause(site, annotation) : [];
    });
}

function exportClause(site: Site, annotation: Annotation): PlacedClause {
  const use = { subject: site.owner, source: site, carriers: [] };
  const parameters = [
    ...texts(annotation, 'attribute'),
    annotation.elements.has('uses') ? `uses:="${texts(annotation, 'uses').join(',')}"` : '',
    SUBSTITUTIONS[keyword(annotation, 'substitution') ?? ''] ?? '',
  ];
  const { params, types } = parseParameterList(expand(use, parameters.join(',')), site);
  return { name: packageOf(site.owner.name), params, types, place: site.place };
}

/** The classes that `@Referenced` names, each with the class that it is on. */
export function referencedClasses(context: Context): (readonly [name: string, user: Site])[] {
  return context
    .classesWith((type) => type === REFERENCED)
    .flatMap((site) => texts(site.owner.annotation(REFERENCED), 'value').map((name) => [slashed(name), site] as const));
}
