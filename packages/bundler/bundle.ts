import { bytesEntry, prepareJar, writeJar, type JarOptions } from '@nx-bnd/archive';
import { collect, distinct, hasErrors, type Diagnostic, type Outcome, type Report } from '@nx-bnd/diagnostics';
import { checkInstructions, evaluate, type Settings } from '@nx-bnd/instructions';
import { clause, Headers, MANIFEST_PATH, parseClauses, writeManifest } from '@nx-bnd/osgi';
import { expandPreprocessed, includeResources } from '@nx-bnd/resources';
import { surveyWithConditional, wirePackages, withActivator, type Content } from './analysis/analyse';
import { Summaries } from './analysis/summaries';
import { withImplied } from './analysis/survey';
import { annotate } from './annotate';
import { addApiDescription } from './api-description';
import { checkBundle } from './checks';
import { openClasspath } from './classpath';
import { selectPackages } from './content/select-packages';
import { addExtras, arrangeContent } from './extras';
import { fixUp } from './fixup';
import { absorbManifest, givenManifest } from './headers/given-manifest';
import { bundleVersionOf, symbolicNameOf } from './headers/identity';
import { removeHeaders, setClassPath, setIdentity, writtenHeaders } from './headers/main-section';
import { supplementalManifests } from './headers/multi-release';
import { nameSections } from './headers/name-sections';
import { setPackageHeaders } from './headers/package-headers';
import { jarOptions } from './jar-options';
import { withAnalyserMacros } from './macros';
import { isPackageFolder, packageOfFolder } from './package-names';
import { type Analysis, type Build, type Bundle, type BundleRequest, type Draft, type HeadStart } from './types';

async function gatherContent(build: Build, report: Report): Promise<Content> {
  const { entries: existing, copied } = selectPackages(withAnalyserMacros(build, new Map(), {}), report);
  const { settings } = withAnalyserMacros(build, existing, {});
  const { mergePlugins, download } = build.request;
  const included = await includeResources(
    { settings, classpath: build.classpath.archives, existing, mergePlugins, download },
    report,
  );
  const written = settings.clauses('Bundle-ClassPath');
  const libraries = included.bundleClassPath
    .filter((path) => !written.some(({ name }) => name === path))
    .map((path) => clause(path));
  const bundleClassPath = [...(written.length === 0 && libraries.length > 0 ? [clause('.')] : written), ...libraries];
  const { entries, emptyFolders } = included;
  for (const folder of emptyFolders.filter(isPackageFolder)) copied.add(packageOfFolder(folder));
  return arrangeContent({ entries, copied, bundleClassPath, emptyFolders, summaries: new Summaries() }, build, report);
}

async function calculate(
  content: Content,
  early: Build,
  report: Report,
): Promise<{ draft: Draft; analysis: Analysis }> {
  const { entries } = content;
  const found = await surveyWithConditional(content, early, report);
  const annotations = await annotate(entries, found, withAnalyserMacros(early, entries, found), report);
  const build = { ...early, settings: early.settings.with({ variables: Object.fromEntries(annotations.headers) }) };
  for (const [path, entry] of annotations.entries) entries.set(path, entry);
  const survey = withActivator(withImplied(found, annotations.referred), withAnalyserMacros(build, entries, found));
  const wiring = wirePackages(content, survey, annotations.exports, build, report);

  const { settings } = withAnalyserMacros(build, entries, wiring.analysis);
  const written = new Headers([...writtenHeaders(settings, report), ...annotations.headers]);
  const main = new Headers(written);
  setPackageHeaders(main, wiring, build);
  setClassPath(main, content.bundleClassPath);
  const supplements = await supplementalManifests(
    { content, survey, annotatedExports: annotations.exports, written },
    build,
    report,
  );
  for (const [path, entry] of supplements) entries.set(path, entry);
  if (supplements.size > 0) main.set('Multi-Release', 'true');
  return { draft: { entries, main, sections: nameSections(entries, settings, report) }, analysis: wiring.analysis };
}

/** From here on `${Bundle-Version}` is the version as the manifest has it. */
function withFinalVersion(build: Build): Build {
  const { settings } = build;
  if (!settings.get('Bundle-Version')) return build;
  return { ...build, settings: settings.with({ variables: { 'Bundle-Version': bundleVersionOf(settings) } }) };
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

async function assemble(request: BundleRequest, given: Settings, report: Report): Promise<Bundle> {
  checkInstructions(given, report);
  const symbolicName = symbolicNameOf(given, request.defaultName);
  const settings = given.with({ macros: { bsn: () => symbolicName } });
  const options = jarOptions(settings, request.env);
  const sourcepath = [...(request.sourcepath ?? [])];
  const early: Build = {
    request,
    settings,
    symbolicName,
    sourcepath,
    classpath: await openClasspath(request, settings, report),
  };
  const content = await gatherContent(early, report);
  const headStart = await startEarly(request.output, content, options);
  const calculated = await calculate(content, early, report);
  const { analysis } = calculated;
  const build = withFinalVersion(withAnalyserMacros(early, content.entries, analysis));

  const own = givenManifest(settings);
  const { main, sections } = own ?? calculated.draft;
  const draft = { entries: expandPreprocessed(content.entries, build.settings), main, sections: new Map(sections) };
  if (own === undefined) {
    absorbManifest(draft);
    setIdentity(main, build);
  }
  addApiDescription(draft, analysis, build);
  await addExtras(draft, analysis, build, report);
  if (own === undefined) removeHeaders(draft.main, build.settings);
  checkBundle(draft, analysis, build, report);

  const manifest = settings.is('-nomanifest') ? undefined : draft;
  const manifestPath = settings.get('-manifest-name')?.trim() || MANIFEST_PATH;
  if (manifest) draft.entries.set(manifestPath, bytesEntry(writeManifest(manifest), manifestPath));
  const version = draft.main.get('Bundle-Version') ?? bundleVersionOf(build.settings);
  return {
    symbolicName: parseClauses(main.get('Bundle-SymbolicName'))[0]?.name ?? symbolicName,
    version,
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
  // What stopped the work left no bundle to accept, so no instruction can soften it.
  const { value, diagnostics: fatal } = await collect(() => assemble(request, settings, report));
  const fixed = await collect(() => fixUp(distinct(found), settings));
  const diagnostics = distinct([...(fixed.value ?? found), ...fixed.diagnostics, ...fatal]);
  return { value: hasErrors(diagnostics) ? undefined : value, diagnostics };
}

export function writeBundle({ entries, jarOptions, headStart }: Bundle, file: string): Promise<void> {
  if (headStart?.jar.file !== file) return writeJar(file, entries, jarOptions);
  return headStart.jar.write(entries, jarOptions, (files) => headStart.summaries.notesOn(files));
}
