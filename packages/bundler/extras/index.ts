import type { Entries } from '@nx-bnd/archive';
import type { Report } from '@nx-bnd/diagnostics';
import { Headers } from '@nx-bnd/osgi';
import type { Content } from '../analysis/analyse';
import { removeHeaders } from '../headers/main-section';
import type { Release } from '../headers/multi-release';
import { withAnalyserMacros } from '../macros';
import type { Analysis, Build, Draft } from '../types';
import { addDigests } from './digests';
import { moduleInfoEntries } from './module-info';
import { wantsPom } from './maven-coordinates';
import { isForeignPom, pomEntries } from './pom';
import { sourceEntries } from './sources';
import { asWebBundle } from './web-bundle';

/** Instructions that rearrange the content before it is analysed. */
export async function arrangeContent(content: Content, build: Build, report: Report): Promise<Content> {
  const isWeb = ['-wab', '-wablib'].some((key) => build.settings.definition(key));
  return isWeb ? asWebBundle(content, withAnalyserMacros(build, content.entries, {}), report) : content;
}

/** Instructions that add to the finished bundle. The manifest is written after this. */
export async function addExtras(
  draft: Draft,
  analysis: Analysis,
  releases: readonly Release[],
  build: Build,
  report: Report,
): Promise<void> {
  const { settings } = build;
  const add = (entries: Entries): void => entries.forEach((entry, path) => draft.entries.set(path, entry));
  if (settings.is('-sources')) add(sourceEntries(draft.entries, analysis, build, report));
  if (settings.definition('-jpms-module-info')) add(moduleInfoEntries(draft, analysis, releases, build, report));
  if (wantsPom(settings)) {
    const published = new Headers(settings.is('-nomanifest') ? [] : draft.main);
    removeHeaders(published, settings);
    // Tools take a JAR's POM for its identity, so it keeps only its own.
    for (const path of [...draft.entries.keys()].filter(isForeignPom)) draft.entries.delete(path);
    add(pomEntries(published, build, report));
  }
  await addDigests(draft, settings);
}
