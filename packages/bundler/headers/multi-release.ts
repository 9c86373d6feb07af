import { bytesEntry, entriesBelow, type Entries, type Entry } from '@nx-bnd/archive';
import type { Report } from '@nx-bnd/diagnostics';
import type { PlacedClause } from '@nx-bnd/instructions';
import { Headers, writeManifest } from '@nx-bnd/osgi';
import { surveyContent, wirePackages, type Content } from '../analysis/analyse';
import { withImplied } from '../analysis/survey';
import type { Build, Survey } from '../types';
import { removeHeaders } from './main-section';
import { setPackageHeaders } from './package-headers';

const VERSIONS = 'META-INF/versions/';
const FIRST_MULTI_RELEASE = 9;
/** The only headers that a release may replace (OSGi Core §3.9.3). */
const REPLACEABLE = ['Import-Package', 'Require-Capability'];

function releasesIn(entries: Entries): number[] {
  const releases = new Set<number>();
  for (const path of entries.keys())
    if (path.startsWith(VERSIONS)) releases.add(Number(/^(\d+)\//.exec(path.slice(VERSIONS.length))?.[1]));
  return [...releases].filter((release) => release >= FIRST_MULTI_RELEASE).sort((left, right) => left - right);
}

export interface BaseRelease {
  readonly content: Content;
  readonly survey: Survey;
  readonly annotatedExports: readonly PlacedClause[];
  /** Before any calculated header. */
  readonly written: Headers;
}

/** A manifest for each release folder, calculated from the classes that such a JVM would see. */
export async function supplementalManifests(
  base: BaseRelease,
  build: Build,
  report: Report,
): Promise<Map<string, Entry>> {
  const { settings } = build;
  const manifests = new Map<string, Entry>();
  const releases = releasesIn(base.content.entries);
  if (releases.length === 0 || (settings.definition('-jpms-multi-release') && !settings.is('-jpms-multi-release')))
    return manifests;
  // The base release has given the warnings already.
  const errorsOnly: Report = (diagnostic) =>
    diagnostic.severity === 'error' && diagnostic.code !== 'misplaced-class' && report(diagnostic);
  const content = { ...base.content, entries: new Map(base.content.entries) };
  for (const release of releases) {
    for (const [path, entry] of entriesBelow(base.content.entries, VERSIONS + release))
      content.entries.set(path, entry);
    const survey = withImplied(
      await surveyContent(content, base.survey.conditional, build, errorsOnly),
      base.survey.implied,
    );
    const headers = new Headers(base.written);
    setPackageHeaders(headers, wirePackages(content, survey, base.annotatedExports, build, errorsOnly), build);
    removeHeaders(headers, settings);
    const main = new Headers([...headers].filter(([name]) => REPLACEABLE.includes(name)));
    const path = `${VERSIONS}${release}/OSGI-INF/MANIFEST.MF`;
    manifests.set(path, bytesEntry(writeManifest({ main, sections: new Map() }), path));
  }
  return manifests;
}
