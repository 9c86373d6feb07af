import { processAnnotations, type AnnotationResult } from '@nx-bnd/annotations';
import type { Entries } from '@nx-bnd/archive';
import type { Report } from '@nx-bnd/diagnostics';
import { classFinder } from './analysis/survey';
import type { Build, Survey } from './types';

/** What the bundle's annotations and service files add to it. */
export async function annotate(
  entries: Entries,
  survey: Survey,
  build: Build,
  report: Report,
): Promise<AnnotationResult> {
  const { settings, classpath, sourcepath } = build;
  const packageVersion = (name: string): string | undefined =>
    survey.packages.get(name)?.declared.params.get('version') ?? classpath.exporter(name)?.params.get('version');
  const annotated = [...survey.classes.values()].filter(({ annotationTypes }) => annotationTypes.length > 0);
  const findClass = classFinder(survey.classes, build);
  return processAnnotations(
    { annotated, findClass, entries, classpath: classpath.archives, settings, sourcepath, packageVersion },
    report,
  );
}
