import { bytesEntry, prepareJar, writeJar, type JarOptions, type PreparedJar } from '@nx-bnd/archive';
import { collect, distinct, hasErrors, type Diagnostic, type Outcome, type Report } from '@nx-bnd/diagnostics';
import { checkInstructions, evaluate, type Settings } from '@nx-bnd/instructions';
import { MANIFEST_PATH, parseClauses, writeManifest } from '@nx-bnd/osgi';
import { expandPreprocessed } from '@nx-bnd/resources';
import { surveyWithConditional, type Content } from './analysis/analyse';
import { addApiDescription } from './api-description';
import { checkBundle } from './checks';
import { openClasspath } from './classpath';
import { gatherContent } from './content/gather';
import { addExtras } from './extras';
import { fixUp } from './fixup';
import { calculateHeaders, type Calculated } from './headers/calculate';
import { absorbManifest, givenManifest } from './headers/given-manifest';
import { bundleVersionOf, symbolicNameOf } from './headers/identity';
import { removeHeaders, setIdentity } from './headers/main-section';
import { addSupplementalManifests } from './headers/multi-release';
import { nameSections } from './headers/name-sections';
import { jarOptions } from './jar-options';
import { withAnalyserMacros } from './macros';
import type { Build, Bundle, BundleRequest, Draft, HeadStart } from './types';

async function beginBuild(request: BundleRequest, given: Settings, report: Report): Promise<Build> {
  checkInstructions(given, report);
  const symbolicName = symbolicNameOf(given, request.defaultName);
  const settings = given.definition('bsn') ? given : given.with({ variables: { bsn: symbolicName } });
  const classpath = await openClasspath(request, settings, report);
  return { request, settings, symbolicName, classpath, sourcepath: request.sourcepath ?? [] };
}

async function startEarly(
  output: string | undefined,
  { entries, summaries }: Content,
  { store = false }: JarOptions,
): Promise<HeadStart | undefined> {
  const jar = output === undefined ? undefined : await prepareJar(output, entries, store);
  if (jar) summaries.recall(jar);
  return jar && { jar, summaries };
}

/** From here on `${Bundle-Version}` is the version as the manifest has it. */
function withFinalVersion(build: Build): Build {
  const { settings } = build;
  if (!settings.get('Bundle-Version')) return build;
  return { ...build, settings: settings.with({ variables: { 'Bundle-Version': bundleVersionOf(settings) } }) };
}

async function finishDraft({ entries }: Content, calculated: Calculated, build: Build, report: Report): Promise<Draft> {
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
  await addExtras(draft, calculated.analysis, build, report);
  if (given === undefined) removeHeaders(draft.main, settings);
  return draft;
}

async function assemble(early: Build, report: Report, started: (jar: PreparedJar) => void): Promise<Bundle> {
  const options = jarOptions(early.settings, early.request.env);
  const content = await gatherContent(early, report);
  const headStart = await startEarly(early.request.output, content, options);
  if (headStart) started(headStart.jar);
  if (content.bundleClassPath.length === 0) await content.summaries.scanAhead(content.entries);
  const survey = surveyWithConditional(content, early, report);
  const calculated = await calculateHeaders(content, survey, early, report);
  await addSupplementalManifests(content, calculated, early, report);

  const { analysis, placeOf } = calculated;
  const build = withFinalVersion(withAnalyserMacros(early, content.entries, analysis));
  const draft = await finishDraft(content, calculated, build, report);
  checkBundle({ draft, analysis, build, placeOf, report });

  const { settings } = build;
  const manifest = settings.is('-nomanifest') ? undefined : draft;
  const manifestPath = settings.get('-manifest-name')?.trim() || MANIFEST_PATH;
  if (manifest) draft.entries.set(manifestPath, bytesEntry(writeManifest(manifest), manifestPath));
  return {
    symbolicName: parseClauses(draft.main.get('Bundle-SymbolicName'))[0]?.name ?? build.symbolicName,
    version: draft.main.get('Bundle-Version') ?? bundleVersionOf(settings),
    manifest,
    entries: draft.entries,
    jarOptions: { ...options, folders: content.emptyFolders },
    analysis,
    headStart,
  };
}

/** Gives a bundle unless an error remains after `-fixupmessages` and `-failok`. Nothing is written. */
export async function buildBundle(request: BundleRequest): Promise<Outcome<Bundle>> {
  const found: Diagnostic[] = [];
  const report: Report = (diagnostic) => void found.push(diagnostic);
  const settings = evaluate(request.instructions, request, report);
  let prepared: PreparedJar | undefined;
  // What stopped the work left no bundle to accept, so no instruction can soften it.
  const { value, diagnostics: fatal } = await collect(async () =>
    assemble(await beginBuild(request, settings, report), report, (jar) => (prepared = jar)),
  );
  const fixed = await collect(() => fixUp(distinct(found), settings));
  const diagnostics = distinct([...(fixed.value ?? found), ...fixed.diagnostics, ...fatal]);
  if (hasErrors(diagnostics)) prepared?.abandon();
  return { value: hasErrors(diagnostics) ? undefined : value, diagnostics };
}

export function writeBundle({ entries, jarOptions, headStart }: Bundle, file: string): Promise<void> {
  if (headStart?.jar.file !== file) return writeJar(file, entries, jarOptions);
  return headStart.jar.write(entries, jarOptions, () => headStart.summaries.notesOn(headStart.jar));
}
