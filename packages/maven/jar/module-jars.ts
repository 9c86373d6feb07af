import { join, relative, resolve } from 'node:path';
import { bytesEntry, fileEntry, writeJar, type Entries, type Entry } from '@nx-bnd/archive';
import { buildBundle, jarOptions, writeBundle, type Bundle, type BundleRequest } from '@nx-bnd/bundler';
import { warning, type Report } from '@nx-bnd/diagnostics';
import { isInside } from '@nx-bnd/files';
import { evaluate, portablePath, type Scope } from '@nx-bnd/instructions';
import { Headers, MANIFEST_PATH, parseManifest, writeManifest, type Manifest } from '@nx-bnd/osgi';
import type { JarRecipe, PlannedBundle } from '@nx-bnd/project';
import { find, flagAt, placeOf, textAt, textsAt } from '../model/element';
import { Definitions } from '../plan/definitions';
import { archiverManifest, configuredManifest, descriptorEntries, overlaid, writtenManifest } from './archiver';
import { planFelixBundle } from './felix';
import { selectorOf } from './file-sets';
import type { ModuleFiles, Resolver } from './module-files';
import { stage } from './staging';

export interface ModuleJar {
  readonly symbolicName: string;
  readonly version: string;
  readonly path: string;
  readonly entries: Entries;
  /** Undefined for a JAR that is no bundle. */
  readonly bundle?: Bundle;
  write(): Promise<void>;
}

export interface JarRequest {
  readonly files: ModuleFiles;
  readonly resolver: Resolver;
  /** What the compiler made. */
  readonly compiled: Entries;
  /** What every bundle of the project is built with. */
  readonly shared: Omit<BundleRequest, 'instructions'>;
  scopeOf(bundle: PlannedBundle): Promise<Scope>;
  readonly report: Report;
}

interface Job extends JarRequest {
  readonly recipe: JarRecipe;
  readonly planned: PlannedBundle;
  /** What Maven would have in `target/classes`. */
  readonly own: Entries;
}

/** What a plugin leaves: the files of its JAR or of `target/classes`, and its manifest. */
interface Analysed {
  readonly bundle: Bundle;
  readonly entries: Entries;
  readonly manifest: Manifest;
}

const NO_MANIFEST: Manifest = { main: new Headers(), sections: new Map() };

async function analyse(job: Job, request: Partial<BundleRequest>): Promise<Bundle | undefined> {
  const { shared, planned, recipe, own, report } = job;
  const { value, diagnostics } = await buildBundle({
    ...shared,
    instructions: planned.instructions,
    scope: await job.scopeOf(planned),
    defaultName: planned.symbolicName,
    output: recipe.path,
    ownEntries: own,
    ...request,
  });
  // A resource beside the classes comes twice under maven-bundle-plugin, as does a file that several inlined JARs have.
  for (const it of diagnostics) if (recipe.dialect !== 'felix' || it.code !== 'resource-overwritten') report(it);
  return value;
}

async function withBnd(job: Job): Promise<Analysed | undefined> {
  const classpath = await job.resolver.dependencies(
    ({ scope, coordinate }) => ['compile', 'provided', 'system'].includes(scope) && coordinate.extension === 'jar',
  );
  const bundle = await analyse(job, {
    content: [job.files.project.main.classes],
    classpath: classpath.map(({ path }) => path),
  });
  return bundle && { bundle, entries: bundle.entries, manifest: bundle.manifest ?? NO_MANIFEST };
}

/** The `manifest` goal exports a dependency's package that a pattern matches, but neither copies nor analyses it. */
async function withoutCopies(
  job: Job,
  request: Partial<BundleRequest> & Pick<BundleRequest, 'instructions'>,
  whole: Bundle,
): Promise<Bundle | undefined> {
  if ([...whole.entries.keys()].every((path) => job.own.has(path) || !path.endsWith('.class'))) return whole;
  const keys = new Definitions(request.instructions.definitions);
  const patterns = ['Export-Package', '-exportcontents'].map((key) => keys.get(key)?.raw).filter(Boolean);
  keys.put('-exportcontents', patterns.join(','));
  for (const key of ['Export-Package', 'Private-Package']) keys.delete(key);
  const errors: Report = (it) => (it.severity === 'error' ? job.report(it) : undefined);
  const own = await analyse(
    { ...job, report: errors },
    { ...request, instructions: { ...request.instructions, definitions: keys } },
  );
  const exported = whole.manifest?.main.get('Export-Package');
  if (exported) own?.manifest?.main.set('Export-Package', exported);
  return own;
}

async function withFelix(job: Job): Promise<Analysed | undefined> {
  const { files, shared, planned, recipe, own, report } = job;
  const { classes } = files.project.main;
  const settings = evaluate(planned.instructions, { scope: await job.scopeOf(planned), track: shared.track }, report);
  const plan = await planFelixBundle({ ...job, settings, open: (path) => shared.archives!.open(path) });
  const request = {
    instructions: plan.instructions,
    classpath: plan.classpath.map(({ path }) => path),
    impliedPackages: plan.implied,
    ...(recipe.manifestFile ? { content: [classes] } : { ownClasses: classes }),
  };
  const whole = await analyse(job, request);
  const isAnalysisOnly = recipe.manifestFile !== undefined && !settings.get('Embed-Dependency');
  const bundle = whole && isAnalysisOnly ? await withoutCopies(job, request, whole) : whole;
  if (bundle === undefined) return undefined;
  const { main, sections } = bundle.manifest ?? NO_MANIFEST;
  const manifest = { main: new Headers(main), sections };
  plan.finish(manifest.main);
  if (recipe.manifestFile === undefined) {
    const unnamed = plan.unnamed.map(({ path, file }) => [path, fileEntry(file)] as const);
    return { bundle, manifest, entries: new Map([...bundle.entries, ...unnamed]) };
  }
  // The `manifest` goal adds no content, but for the descriptions of components if it is asked to.
  const exports = flagAt(recipe.analysis, 'exportScr') && !find(recipe.analysis, 'scrLocation');
  const described = [...bundle.entries].filter(([path, { file }]) => exports && !file && path.startsWith('OSGI-INF/'));
  return { bundle, manifest, entries: new Map([...own, ...described]) };
}

/** The manifest that maven-jar-plugin is pointed at. */
function namedManifest({ files: { project }, recipe, own }: Job, analysed: Analysed | undefined): Manifest | undefined {
  const archive = find(recipe.archiver, 'archive');
  const inClasses = flagAt(recipe.archiver, 'useDefaultManifestFile')
    ? join(project.main.classes, MANIFEST_PATH)
    : undefined;
  const written = textAt(archive, 'manifestFile') ?? inClasses;
  if (written === undefined) return undefined;
  const file = resolve(project.folder, written);
  if (file === recipe.manifestFile && recipe.dialect === 'felix' && analysed)
    return overlaid(analysed.manifest, configuredManifest(project, archive));
  if (file === recipe.manifestFile) return analysed?.manifest;
  const resource = own.get(portablePath(relative(project.main.classes, file)));
  if (resource) return parseManifest(resource.read(), resource.origin);
  // Where the `bundle` goal writes the JAR, one that a plugin has made says nothing new.
  const isMade = isInside(project.outputFolder, file) && recipe.archiverVersion === undefined;
  return isMade ? undefined : writtenManifest(file, archive);
}

function packed(job: Job, analysed: Analysed | undefined): { entries: Map<string, Entry>; manifest: Manifest } {
  const { files, recipe, own, report } = job;
  const { project } = files;
  const { archiver, archiverVersion } = recipe;
  const given = namedManifest(job, analysed);
  const configured = overlaid(
    configuredManifest(project, find(archiver, 'archive'), archiverVersion),
    given ?? NO_MANIFEST,
  );
  if (analysed && recipe.manifestFile === undefined) {
    const manifest = overlaid(
      overlaid(analysed.manifest, configured),
      configuredManifest(project, find(recipe.analysis, 'archive')),
    );
    return { entries: new Map(analysed.entries), manifest };
  }
  if (analysed && given === undefined && recipe.classifier === '')
    report(
      warning('pom-manifest-unused', 'the JAR is no bundle: maven-jar-plugin is not told of the calculated manifest', {
        ...placeOf(recipe.analysis),
        help: `give it <archive><manifestFile>${portablePath(relative(project.folder, recipe.manifestFile!))}</manifestFile></archive>`,
      }),
    );
  const excludes = textsAt(archiver, 'excludes');
  const isPacked = selectorOf({
    includes: textsAt(archiver, 'includes'),
    excludes: excludes.length > 0 ? excludes : ['**/package.html'],
  });
  const entries = new Map([...(analysed?.entries ?? own)].filter(([path]) => isPacked(path)));
  const manifest = overlaid(archiverManifest(project, recipe), configured);
  return { entries, manifest };
}

async function makeJar(job: Job): Promise<ModuleJar | undefined> {
  const { recipe, planned, files, shared, report } = job;
  const analysed = recipe.dialect && (await (recipe.dialect === 'bnd' ? withBnd : withFelix)(job));
  if (recipe.dialect && !analysed) return undefined;
  const { entries, manifest } = packed(job, analysed);
  entries.set(MANIFEST_PATH, bytesEntry(writeManifest(manifest), MANIFEST_PATH));
  if ([recipe.archiver, recipe.analysis].every((it) => flagAt(it, 'archive/addMavenDescriptor', true)))
    for (const [path, entry] of descriptorEntries(files.project, recipe)) entries.set(path, entry);
  const { path } = recipe;
  if (analysed === undefined) {
    const options = jarOptions(evaluate(planned.instructions, { track: shared.track }, report));
    return { ...planned, entries, write: () => writeJar(path, entries, options) };
  }
  const bundle = { ...analysed.bundle, entries, manifest };
  return {
    symbolicName: bundle.symbolicName,
    version: bundle.version,
    path,
    entries,
    bundle,
    write: () => writeBundle(bundle, path),
  };
}

/** The JARs of `mvn package`, ready to be written. One that has errors is undefined. */
export async function makeModuleJars(request: JarRequest): Promise<(ModuleJar | undefined)[]> {
  const { files, resolver, compiled } = request;
  const { module, project } = files;
  const staged = await stage(files, resolver);
  const own = new Map([...staged, ...files.copied(module.resources), ...compiled]);
  const jars = [];
  for (const [index, recipe] of module.jars.entries())
    jars.push(await makeJar({ ...request, recipe, own, planned: project.bundles[index] }));
  return jars;
}
