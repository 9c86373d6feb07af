import { basename, dirname } from 'node:path';
import { fixUp } from '@nx-bnd/bundler';
import { collect, distinct, type Report } from '@nx-bnd/diagnostics';
import {
  evaluate,
  instructionsOf,
  loadInstructions,
  resolvePath,
  type Input,
  type Instructions,
  type LoadOptions,
  type Settings,
} from '@nx-bnd/instructions';
import {
  dryScope,
  plannedGenerators,
  type PlannedBundle,
  type ProjectOutline,
  type ProjectOverrides,
  type Step,
} from '@nx-bnd/project';
import type { Description, Site } from '../kind';
import { checkDistinct, planBundle, subFiles } from './bundle-plan';
import type { Cnf } from './cnf';
import { conduitBundles } from './conduit';
import { earlyKeyWarnings } from './early-keys';
import { layoutOf, type Layout } from './layout';
import type { RemoteIncludes } from './remote-includes';

export interface Surroundings {
  readonly root: string;
  /** A bnd workspace's `cnf`, or the defaults of a Maven-style project. */
  readonly inherited: Cnf;
  readonly remote: RemoteIncludes;
}

export interface Draft {
  readonly outline: ProjectOutline;
  /** What was read to describe it, by the first step that this bears on. */
  readonly read: Partial<Record<Step, readonly Input[]>>;
}

/** Expansions are made again in the build, which reports their warnings where `-fixupmessages` can reach them. */
function errorsOnly(report: Report): Report {
  return (diagnostic) => (diagnostic.severity === 'error' ? report(diagnostic) : undefined);
}

/** Never throws: a project that cannot be read keeps its default folders, and has the errors as its diagnostics. */
export async function draftProject(site: Site, overrides: ProjectOverrides, around: Surroundings): Promise<Draft> {
  const { root, inherited, remote } = around;
  const { folder, file, kind } = site;
  const read = { compile: [...inherited.inputs, { kind: 'file', path: file } as const], bundle: [] as Input[] };
  const scope = dryScope();
  const options = (inputs: Input[], report: Report): LoadOptions => ({
    scope,
    fetchUrl: remote.fetcher(report),
    base: folder,
    track: (input) => void inputs.push(input),
  });

  const tolerable = [...inherited.diagnostics];
  const own = await collect(async (report) => {
    const loading = { ...options(read.compile, report), parent: inherited.instructions };
    const tolerate: Report = (it) => void tolerable.push(it);
    const written = await kind.read(site, overrides, loading, tolerate);
    const loaded = {
      ...written,
      instructions: await remote.libraries.under(written.instructions, 'project.bnd', loading, tolerate),
    };

    const settings = evaluate(loaded.instructions, loading, errorsOnly(report));
    fixUp(tolerable.splice(0), settings).forEach(report);
    const layout = layoutOf(site, settings, root, overrides);
    return { ...loaded, layout };
  });
  const { instructions, layout, reads, ...described } = own.value ?? fallback(site, overrides, around);
  const planned = await collect((report) => {
    if (own.value === undefined || described.bundles) return described.bundles;
    const included = new Set(read.compile.flatMap((input) => (input.kind === 'file' ? [input.path] : [])));
    const output = overrides.output === undefined ? undefined : resolvePath(root, overrides.output);
    return planBundles(instructions, { included, output, layout }, options(read.bundle, report), report);
  });
  const settings = evaluate(instructions, { scope }, () => undefined);
  const outline: ProjectOutline = {
    kind: kind.name,
    conventions: kind.conventions,
    name: basename(folder),
    ...described,
    folder,
    file,
    bndWorkspace: site.cnf && dirname(site.cnf),
    overrides,
    settings,
    ...layout,
    bundles: planned.value ?? [presumedBundle(instructions, layout)],
    diagnostics: distinct([...tolerable, ...own.diagnostics, ...planned.diagnostics, ...earlyKeyWarnings(settings)]),
  };
  const settled = (inputs: Input[]): Input[] => inputs.map((input) => remote.settle(input));
  return {
    outline,
    read: {
      ...reads,
      generate: plannedGenerators(settings) && settled(read.compile),
      compile: settled(read.compile),
      bundle: settled([...read.bundle, ...(reads?.bundle ?? [])]),
    },
  };
}

async function planBundles(
  instructions: Instructions,
  { included, output, layout }: { included: ReadonlySet<string>; output?: string; layout: Layout },
  options: LoadOptions,
  report: Report,
): Promise<PlannedBundle[]> {
  const settingsOf = (given: Instructions): Settings => evaluate(given, options, errorsOnly(report));
  const project = settingsOf(instructions);
  if (project.is('-nobundles')) return [];
  const passedOn = conduitBundles(project, layout.outputFolder);
  if (passedOn) return (checkDistinct(passedOn, report), passedOn);
  const files = subFiles(project, included, project.track.bind(project));
  if (files === undefined) return [planBundle(project, project, layout.outputFolder, output)];
  const bundles: PlannedBundle[] = [];
  for (const file of files) {
    const sub = settingsOf(await loadInstructions(file, { ...options, parent: instructions }, report));
    if (!sub.is('-nobundles')) bundles.push(planBundle(sub, project, layout.outputFolder, output));
  }
  checkDistinct(bundles, report);
  return bundles;
}

function fallback(
  site: Site,
  overrides: ProjectOverrides,
  { root, inherited }: Surroundings,
): Description & { layout: Layout } {
  const over = (parent: Instructions): { instructions: Instructions; layout: Layout } => {
    const instructions = instructionsOf({}, { base: site.folder, parent });
    const settings = evaluate(instructions, { scope: dryScope() }, () => undefined);
    return { instructions, layout: layoutOf(site, settings, root, overrides) };
  };
  try {
    return over(inherited.instructions);
  } catch {
    // The fault is in `cnf`, and has been reported.
    return over(inherited.instructions.parent!);
  }
}

/** So that its dependents wait for a broken project, and do not report it as missing. */
function presumedBundle(instructions: Instructions, { outputFolder }: Layout): PlannedBundle {
  const symbolicName = basename(instructions.base);
  return { symbolicName, version: '0', path: resolvePath(outputFolder, `${symbolicName}.jar`), instructions };
}
