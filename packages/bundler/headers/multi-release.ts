import { bytesEntry, entriesBelow, type Entries } from '@nx-bnd/archive';
import type { Report } from '@nx-bnd/diagnostics';
import { Headers, writeManifest } from '@nx-bnd/osgi';
import { surveyContent, type Content } from '../analysis/analyse';
import type { Build, Survey } from '../types';
import { calculateHeaders, type Calculated } from './calculate';
import { removeHeaders } from './main-section';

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

/** The bundle as a JVM of a later release sees it. */
export interface Release {
  /** Such as `META-INF/versions/11`. */
  readonly folder: string;
  /** The headers that take the place of the main section's. */
  readonly replaced: Headers;
  readonly survey: Survey;
}

/** Adds a manifest for each release folder, calculated from the classes that such a JVM would see. */
export async function addSupplementalManifests(
  base: Content,
  { main, analysis }: Calculated,
  build: Build,
  report: Report,
): Promise<Release[]> {
  const { settings } = build;
  const releases = releasesIn(base.entries);
  if (releases.length === 0 || (settings.definition('-jpms-multi-release') && !settings.is('-jpms-multi-release')))
    return [];
  // The base release has given the warnings already.
  const errorsOnly: Report = (diagnostic) =>
    diagnostic.severity === 'error' && diagnostic.code !== 'misplaced-class' && report(diagnostic);
  const content = { ...base, entries: new Map(base.entries) };
  const added: Release[] = [];
  for (const release of releases) {
    for (const [path, entry] of entriesBelow(base.entries, VERSIONS + release)) content.entries.set(path, entry);
    const survey = surveyContent(content, analysis.conditional, build, errorsOnly);
    const { main: headers, analysis: seen } = await calculateHeaders(content, survey, build, errorsOnly);
    removeHeaders(headers, settings);
    const replaced = new Headers([...headers].filter(([name]) => REPLACEABLE.includes(name)));
    const path = `${VERSIONS}${release}/OSGI-INF/MANIFEST.MF`;
    base.entries.set(path, bytesEntry(writeManifest({ main: replaced, sections: new Map() }), path));
    added.push({ folder: VERSIONS + release, replaced, survey: seen });
  }
  main.set('Multi-Release', 'true');
  return added;
}
