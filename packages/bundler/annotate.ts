import type { AnnotationInput, AnnotationResult } from '@nx-bnd/annotations';
import type { Entries } from '@nx-bnd/archive';
import type { Report } from '@nx-bnd/diagnostics';
import { classFinder } from './analysis/survey';
import { SourcePlaces } from './source-places';
import type { Build, Survey } from './types';

const NOTHING: AnnotationResult = {
  entries: new Map(),
  headers: new Map(),
  referred: new Map(),
  exports: [],
  placeOf: () => undefined,
};

/** The instructions that the annotation stage acts on, or checks, even in a bundle without annotations. */
const TELLING_KEYS =
  /^(\[.*\])?(Provide-Capability|Service-Component|-metainf-services|-pedantic|-\w+annotations-options)/;

/** False only where the stage would do nothing, which spares most bundles the loading of its code. */
function mayMatter({ annotated, entries, settings, findAnnotationType }: AnnotationInput): boolean {
  if (settings.keys().some((key) => TELLING_KEYS.test(key))) return true;
  for (const path of entries.keys()) if (path.startsWith('META-INF/services/')) return true;
  const types = new Set<string>();
  for (const { traits } of annotated) for (const type of traits.annotationTypes) types.add(type);
  for (const type of types) {
    if (/^(aQute\/|org\/osgi\/(?!annotation\/versioning\/))/.test(type)) return true;
    const declaration = findAnnotationType(type);
    for (const meta of declaration?.annotations ?? []) types.add(meta.type);
    // It may be the container of a repeated annotation.
    for (const { descriptor } of declaration?.methods ?? [])
      if (descriptor.startsWith('()[L')) types.add(descriptor.slice(4, -1));
  }
  return false;
}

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
  const input: AnnotationInput = {
    annotated: survey.classes.all.filter(({ traits }) => traits.annotationTypes.length > 0),
    entries,
    conditionalPackages: survey.conditional,
    settings,
    findClass,
    findAnnotationType: (name) => (isOutsideJdk(name) ? findClass(name) : undefined),
    placeOf: (type, member) => sources.placeOf(type, member),
    packageVersion: (name) =>
      survey.packages.get(name)?.declared.params.get('version') ??
      classpath.exporter(name, survey.packages.has(name))?.params.get('version'),
  };
  return mayMatter(input) ? (await import('@nx-bnd/annotations')).processAnnotations(input, report) : NOTHING;
}
