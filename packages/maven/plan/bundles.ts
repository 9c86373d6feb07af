import { relative } from 'node:path';
import { bundleVersionOf, symbolicNameOf } from '@nx-bnd/bundler';
import type { Report } from '@nx-bnd/diagnostics';
import {
  checkInstructions,
  evaluate,
  instructionsOf,
  portablePath,
  type Instructions,
  type LoadOptions,
} from '@nx-bnd/instructions';
import { dryScope, leniently, type PlannedBundle } from '@nx-bnd/project';
import { find, placeOf, textAt } from '../model/element';
import { bndInstructions } from './bnd-instructions';
import { outputTimestamp } from './definitions';
import { felixInstructions } from './felix-instructions';
import type { PlannedJar } from './jars';
import type { Planning } from './planning';
import { bndVersion } from './versions';

/** The keys that name files for the JAR. */
const CONTENT_KEYS = /^(Include-Resource|-includeresource|-wab|-classpath|-manifest$)/;

/** What only the real plugin can follow sends the module to Maven. */
function checkSupport(instructions: Instructions, { analysis }: PlannedJar, planning: Planning): void {
  if (analysis === undefined) return;
  const settings = evaluate(instructions, { scope: dryScope() }, () => undefined);
  leniently(() =>
    checkInstructions(settings, ({ code, message }) => {
      if (code.endsWith('-unsupported'))
        planning.handOver(analysis, message.replace(/^nx-bnd (does not|cannot) \w+ /, ''));
    }),
  );
  // Maven copies the resources there first, and here they go straight into the JAR.
  const classes = portablePath(relative(planning.folder, planning.classes));
  for (const key of settings.keys().filter((it) => CONTENT_KEYS.test(it)))
    leniently(() => {
      const value = portablePath(settings.get(key) ?? '');
      if (value.includes(classes) && key !== '-classpath') planning.handOver(analysis, `${key} reads ${classes}`);
    });
}

export async function planBundle(
  jar: PlannedJar,
  planning: Planning,
  properties: ReadonlyMap<string, string>,
  options: LoadOptions & { readonly file: string },
  report: Report,
): Promise<PlannedBundle> {
  const { pom, folder } = planning;
  const { recipe, analysis } = jar;
  const plain = {
    'Bundle-SymbolicName': [textAt(pom, 'artifactId'), recipe.classifier].filter(Boolean).join('-'),
    'Bundle-Version': bndVersion(textAt(pom, 'version') ?? ''),
    '-reproducible': outputTimestamp(planning),
  };
  const load = recipe.dialect === 'bnd' ? bndInstructions : felixInstructions;
  const instructions = analysis
    ? await load(planning, analysis, properties, options, report)
    : { ...instructionsOf(plain, { base: folder, place: placeOf(find(pom, 'version')) }), file: options.file };
  checkSupport(instructions, jar, planning);
  const settings = evaluate(instructions, options, (it) => it.severity === 'error' && report(it));
  const symbolicName = symbolicNameOf(settings, plain['Bundle-SymbolicName']);
  const { file, line } = settings.definition('Bundle-Version') ?? {};
  const version = bundleVersionOf(settings.with({ variables: { bsn: symbolicName } }));
  return { symbolicName, version, versionPlace: { file, line }, path: recipe.path, instructions };
}
