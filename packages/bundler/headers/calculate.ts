import type { Place, Report } from '@nx-bnd/diagnostics';
import { Headers } from '@nx-bnd/osgi';
import { wirePackages, withActivator, type Content } from '../analysis/analyse';
import { withImplied } from '../analysis/survey';
import { annotate } from '../annotate';
import { withAnalyserMacros } from '../macros';
import { placeOf, type Analysis, type Build, type Survey } from '../types';
import { setClassPath, writtenHeaders } from './main-section';
import { setPackageHeaders } from './package-headers';

export interface Calculated {
  readonly main: Headers;
  readonly analysis: Analysis;
  /** The key or the annotation that a header comes from. */
  placeOf(header: string): Place;
}

/** The main section for surveyed content. The descriptions that annotations generate are added to `content`. */
export async function calculateHeaders(
  content: Content,
  found: Survey,
  given: Build,
  report: Report,
): Promise<Calculated> {
  const { entries } = content;
  const annotations = await annotate(entries, found, withAnalyserMacros(given, entries, found), report);
  for (const [path, entry] of annotations.entries) entries.set(path, entry);
  const build = { ...given, settings: given.settings.with({ variables: Object.fromEntries(annotations.headers) }) };
  const described = new Set(annotations.referred.keys());
  const survey = withActivator(
    { ...withImplied(found, [...annotations.referred, ...(given.request.impliedPackages ?? [])]), described },
    withAnalyserMacros(build, entries, found),
  );
  const wiring = wirePackages(content, survey, annotations.exports, build, report);

  const { settings } = withAnalyserMacros(build, entries, wiring.analysis);
  const main = new Headers([...writtenHeaders(settings, report), ...annotations.headers]);
  setPackageHeaders(main, wiring, build);
  setClassPath(main, content.bundleClassPath);
  return {
    main,
    analysis: wiring.analysis,
    placeOf: (header) =>
      (settings.definition(header) ? undefined : annotations.placeOf(header)) ?? placeOf(settings, header),
  };
}
