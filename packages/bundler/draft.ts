import { bytesEntry } from '@nx-bnd/archive';
import type { Report } from '@nx-bnd/diagnostics';
import { MANIFEST_PATH, symbolicNameIn, writeManifest } from '@nx-bnd/osgi';
import { expandPreprocessed } from '@nx-bnd/resources';
import type { Content } from './analysis/analyse';
import { addApiDescription } from './api-description';
import { addExtras } from './extras';
import type { Calculated } from './headers/calculate';
import { absorbManifest, givenManifest } from './headers/given-manifest';
import { bundleVersionOf } from './headers/identity';
import { removeHeaders, setIdentity } from './headers/main-section';
import type { Release } from './headers/multi-release';
import { nameSections } from './headers/name-sections';
import type { Analysis, Build, Bundle, Draft } from './types';

/** Joins the content and the headers, and adds what needs the finished analysis. */
export async function makeDraft(
  { entries }: Content,
  calculated: Calculated & { readonly releases: readonly Release[] },
  build: Build,
  report: Report,
): Promise<Draft> {
  const { settings } = build;
  const given = givenManifest(settings);
  const draft = {
    entries: expandPreprocessed(entries, settings),
    main: given?.main ?? calculated.main,
    sections: new Map(given?.sections ?? nameSections(entries, settings, report)),
  };
  if (given === undefined) {
    absorbManifest(draft);
    setIdentity(draft.main, build);
  }
  addApiDescription(draft, calculated.analysis, build);
  await addExtras(draft, calculated.analysis, calculated.releases, build, report);
  if (given === undefined) removeHeaders(draft.main, settings);
  return draft;
}

/** Writes the manifest into the draft's entries. */
export function finishBundle(draft: Draft, { emptyFolders }: Content, analysis: Analysis, build: Build): Bundle {
  const { settings } = build;
  const manifest = settings.is('-nomanifest') ? undefined : draft;
  const manifestPath = settings.get('-manifest-name')?.trim() || MANIFEST_PATH;
  if (manifest) draft.entries.set(manifestPath, bytesEntry(writeManifest(manifest), manifestPath));
  return {
    symbolicName: symbolicNameIn(draft.main) ?? build.symbolicName,
    version: draft.main.get('Bundle-Version') ?? bundleVersionOf(settings),
    manifest,
    entries: draft.entries,
    jarOptions: { ...build.jarOptions, folders: emptyFolders },
    analysis,
    writer: build.writer,
  };
}
