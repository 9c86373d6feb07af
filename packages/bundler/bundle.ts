import { ledgerFile } from '@nx-bnd/archive';
import { collect, distinct, hasErrors, type Diagnostic, type Outcome, type Report } from '@nx-bnd/diagnostics';
import { checkInstructions, evaluate, type Settings } from '@nx-bnd/instructions';
import { Outputs } from '@nx-bnd/resources';
import { surveyBundle } from './analysis/analyse';
import { checkBundle } from './checks';
import { openClasspath } from './classpath';
import { gatherContent } from './content/gather';
import { finishBundle, makeDraft } from './draft';
import { fixUp } from './fixup';
import { calculateHeaders } from './headers/calculate';
import { bundleVersionOf, symbolicNameOf } from './headers/identity';
import { addSupplementalManifests } from './headers/multi-release';
import { jarOptions } from './jar-options';
import { JarWriter } from './jar-writer';
import { withAnalyserMacros } from './macros';
import type { Build, Bundle, BundleRequest } from './types';
import { assembleWritten } from './written';

async function assemble(build: Build, report: Report): Promise<Bundle> {
  if (build.request.written) return assembleWritten(build.request.written, build, report);
  const content = await gatherContent(build, report);
  const survey = await surveyBundle(content, build, report);
  const calculated = await calculateHeaders(content, survey, build, report);
  const releases = await addSupplementalManifests(content, calculated, build, report);

  const { analysis, placeOf } = calculated;
  const analysed = withFinalVersion(withAnalyserMacros(build, content.entries, analysis));
  const draft = await makeDraft(content, { ...calculated, releases }, analysed, report);
  checkBundle({ draft, analysis, build: analysed, placeOf, report });
  return finishBundle(draft, content, analysis, analysed);
}

async function beginBuild(request: BundleRequest, given: Settings, writer: JarWriter, report: Report): Promise<Build> {
  checkInstructions(given, report);
  const { output, otherOutputs = [], sourcepath = [], env } = request;
  const symbolicName = symbolicNameOf(given, request.defaultName);
  const settings = given.definition('bsn') ? given : given.with({ variables: { bsn: symbolicName } });
  const outputs = new Outputs([...(output === undefined ? [] : [output, ledgerFile(output)]), ...otherOutputs]);
  const classpath = await openClasspath(request, settings, outputs, report);
  return {
    request,
    settings,
    symbolicName,
    classpath,
    sourcepath,
    outputs,
    jarOptions: jarOptions(settings, env, report),
    writer,
  };
}

/** From here on `${Bundle-Version}` is the version as the manifest has it. */
function withFinalVersion(build: Build): Build {
  const { settings } = build;
  if (!settings.get('Bundle-Version')) return build;
  return { ...build, settings: settings.with({ variables: { 'Bundle-Version': bundleVersionOf(settings) } }) };
}

/** Gives a bundle unless an error remains after `-fixupmessages` and `-failok`. Nothing is written. */
export async function buildBundle(request: BundleRequest): Promise<Outcome<Bundle>> {
  const found: Diagnostic[] = [];
  const report: Report = (diagnostic) => void found.push(diagnostic);
  const settings = evaluate(request.instructions, request, report);
  const writer = new JarWriter(request.output);
  // An error that is thrown leaves no bundle, so -fixupmessages and -failok do not apply to it.
  const { value, diagnostics: fatal } = await collect(async () =>
    assemble(await beginBuild(request, settings, writer, report), report),
  );
  const fixed = await collect(() => fixUp(distinct(found), settings));
  const diagnostics = distinct([...(fixed.value ?? found), ...fixed.diagnostics, ...fatal]);
  if (!hasErrors(diagnostics)) return { value, diagnostics };
  writer.abandon();
  // An error may well be why nothing came in.
  return { value: undefined, diagnostics: diagnostics.filter(({ code }) => code !== 'empty-bundle') };
}

export function writeBundle({ writer, entries, jarOptions }: Bundle, file: string): Promise<void> {
  return writer.write(file, entries, jarOptions);
}
