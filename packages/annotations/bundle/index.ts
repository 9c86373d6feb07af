import { dotted, type Annotation } from '@nx-bnd/classfile';
import type { Context, Site } from '../context';
import type { Addition } from '../headers';
import { is } from '../hierarchy';
import type { AnnotationWalk } from './walk';

/** What the annotations on the bundle's classes and their members add to the manifest. */
export function bundleAdditions(context: Context, walk: AnnotationWalk): Addition[] {
  const isPedantic = context.settings.is('-pedantic');
  const isMissing = (type: string): boolean =>
    isPedantic &&
    !/^(java|org\/osgi\/annotation)\//.test(type) &&
    !walk.matters(type) &&
    !context.findAnnotationType(type);
  const classes = context.classesWith((type) => walk.matters(type) || isMissing(type), '-bundleannotations');
  // An annotation type writes nothing until it is applied.
  return classes
    .filter(({ owner }) => !is('annotation', owner))
    .flatMap((site) => site.allAnnotations())
    .flatMap(([source, annotation]) => {
      if (isMissing(annotation.type)) warnOfMissing(source, annotation);
      return walk.translate(annotation, { subject: source.owner, source, carriers: [] });
    });
}

function warnOfMissing(site: Site, { type }: Annotation): void {
  site.warning(
    'annotation-type-missing',
    `has @${dotted(type)}, which is not on the class path, so whatever it adds to the manifest is left out`,
    'add its JAR to -buildpath or -classpath',
    `Unable to determine whether the meta annotation ${dotted(type)} applied to type ${site.className} provides bundle annotations as it is not on the project build path`,
  );
}
