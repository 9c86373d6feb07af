import { processAnnotations, type AnnotationResult } from '@nx-bnd/annotations';
import type { Entries } from '@nx-bnd/archive';
import type { Report } from '@nx-bnd/diagnostics';
import { classFinder } from './analysis/survey';
import { SourcePlaces } from './source-places';
import type { Build, Survey } from './types';

/** What the bundle's annotations and service files add to it. */
export async function annotate(
  entries: Entries,
  survey: Survey,
  build: Build,
  report: Report,
): Promise<AnnotationResult> {
  const { settings, classpath, sourcepath } = build;
  const findClass = classFinder(survey.classes, build);
  const isOutsideJdk = (name: string): boolean =>
    survey.classes.has(name) || classpath.archives.some((archive) => archive.entries.has(`${name}.class`));
  const sources = new SourcePlaces(sourcepath, settings.base);
  return processAnnotations(
    {
      annotated: [...survey.classes.values()].filter(({ annotationTypes }) => annotationTypes.length > 0),
      entries,
      conditionalPackages: survey.conditional,
      settings,
      findClass,
      findAnnotationType: (name) => (isOutsideJdk(name) ? findClass(name) : undefined),
      placeOf: (type, member) => sources.placeOf(type, member),
      packageVersion: (name) =>
        survey.packages.get(name)?.declared.params.get('version') ?? classpath.exporter(name)?.params.get('version'),
    },
    report,
  );
}
