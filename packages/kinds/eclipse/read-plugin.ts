import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { at, fail, warning, type Report } from '@nx-bnd/diagnostics';
import { statOf } from '@nx-bnd/files';
import { loadInstructions, resolvePath, type LoadOptions } from '@nx-bnd/instructions';
import {
  clause,
  describeBundle,
  MANIFEST_PATH,
  manifestLines,
  Namespace,
  parseClauses,
  parseManifest,
  wiringRequirement,
  ZERO_VERSION,
  type Requirement,
} from '@nx-bnd/osgi';
import { WIRING, type AccessRules, type AccessSeverity } from '@nx-bnd/project';
import type { Description } from '../kind';
import { defineFromBndFile } from './bnd-file';
import { readClasspathFile } from './classpath-file';
import { defineCompiler, type PluginFiles } from './compiler-keys';
import { Keys, qualified } from './keys';
import { declaredSources, librariesOf, testFolders } from './libraries';
import { ProjectFiles, type PropertiesFile } from './project-files';
import { withTargetPlatform } from './target-platform';
import { defineTests } from './test-plugin';
import { TychoBuild } from './tycho';

/** Where there is no `build.properties`. */
const USUAL_CONTENT = ['META-INF/', '.', 'OSGI-INF/', 'plugin.xml', 'fragment.xml', 'plugin.properties'];

const PLATFORM_URL = /^platform:\/(?:plugin|fragment)\/([^/]+)/;

/** PDE puts these on the class path of every plug-in whose target platform has them. No class needs them to run. */
const BUILD_TIME_ANNOTATIONS: readonly Requirement[] = [
  'org.osgi.annotation.versioning',
  'org.osgi.annotation.bundle',
  'org.osgi.service.component.annotations',
  'org.osgi.service.metatype.annotations',
  'org.eclipse.pde.api.tools.annotations',
].map((name) => wiringRequirement(Namespace.package, clause(name, { 'resolution:': 'optional' })));

function openPlugin(folder: string, { parent, track }: LoadOptions, report: Report): PluginFiles {
  const files = new ProjectFiles(folder, track, report);
  const properties = files.buildProperties();
  const tycho = new TychoBuild(files, parent?.base ?? folder, properties);
  return { files, properties, tycho, classpath: readClasspathFile(files) };
}

export function refuseAntScripts(properties: PropertiesFile, report: Report): void {
  const { file } = properties;
  if (properties.text('custom') === 'true')
    fail('pde-unsupported', 'this project is built by its own Ant script, which nx-bnd does not run', {
      file,
      line: properties.get('custom')?.line,
      help: 'remove `custom = true`, and describe the content with source.. and bin.includes',
    });
  if ((properties.text('customBuildCallbacks') ?? 'false') !== 'false')
    report(
      warning('pde-unsupported', 'customBuildCallbacks is not run, as under Tycho', {
        file,
        line: properties.get('customBuildCallbacks')?.line,
        help: 'do its work in a target that runs before the build, or remove the line',
      }),
    );
}

/** The folder for generated descriptions, if the project's settings or its POM ask for them. */
function defineComponents(keys: Keys, { files, tycho }: PluginFiles): string | undefined {
  const preferences = files.preferences('org.eclipse.pde.ds.annotations');
  const setting = (key: string): string | undefined => preferences.text(key) ?? tycho.setting('tycho-ds-plugin', key);
  if (setting('enabled') !== 'true') return undefined;
  const minor = /^V?1[._](\d+)/.exec(setting('dsVersion') ?? '')?.[1];
  keys.define('-dsannotations-options', minor && `version;maximum=1.${minor}.0`, preferences.get('dsVersion'));
  return (setting('path') ?? 'OSGI-INF').replaceAll('\\', '/').replace(/^\/+|\/+$/g, '');
}

function accessRulesOf({ files, classpath }: PluginFiles, extraBundles: readonly string[]): AccessRules {
  const preferences = files.preferences('org.eclipse.jdt.core');
  const severity = (problem: string): AccessSeverity | undefined =>
    (['error', 'warning', 'info', 'ignore'] as const).find(
      (it) => it === preferences.text(`org.eclipse.jdt.core.compiler.problem.${problem}`),
    );
  return {
    forbidden: severity('forbiddenReference') ?? 'error',
    // Tycho does not go by these settings, so one that is stricter must not stop a build that passes there.
    discouraged:
      (severity('discouragedReference')?.replace('error', 'warning') as AccessSeverity | undefined) ?? 'warning',
    extraBundles,
    accessible: classpath.accessible,
  };
}

/** Reads an Eclipse plug-in project, and says the same in bnd's keys, so that it compiles like any other. */
export async function readPlugin(folder: string, options: LoadOptions, report: Report): Promise<Description> {
  const file = join(folder, MANIFEST_PATH);
  const bytes = readFileSync(file);
  const manifest = parseManifest(bytes, file);
  const plugin = openPlugin(folder, options, report);
  const { files, properties, classpath, tycho } = plugin;
  refuseAntScripts(properties, report);
  const headers = manifest.main;
  for (const [name, value] of [...headers]) headers.set(name, value.trim());
  const { version, qualifier } = qualified(headers.get('Bundle-Version') ?? '0', properties, tycho);
  if (headers.has('Bundle-Version')) headers.set('Bundle-Version', version);
  const described =
    at({ file }, () => describeBundle(manifest)) ??
    fail('pde-unsupported', 'the main section of this manifest has no Bundle-SymbolicName', {
      file,
      help: 'remove the empty line before that header',
    });

  const libraries = librariesOf(plugin);
  const extra = [...properties.list('jars.extra.classpath'), ...[...properties.byLibrary('extra').values()].flat()];
  const extraBundles = [
    ...properties.list('additional.bundles'),
    ...extra.flatMap((it) => PLATFORM_URL.exec(it)?.[1] ?? []),
  ];
  const isLibrary = (path: string): boolean => libraries.some(({ name }) => name === path);
  const isGiven = (path: string): boolean => path !== '.' && !isLibrary(path) && !!statOf(join(folder, path));
  const ownJars = parseClauses(headers.get('Bundle-ClassPath'))
    .map(({ name }) => name)
    .filter(isGiven);
  const extraJars = extra.filter((it) => !PLATFORM_URL.test(it) && !isLibrary(it));

  const keys = new Keys();
  for (const { name, value, line, section } of manifestLines(bytes, file))
    if (section === 0 && /^Bundle-(SymbolicName|Version)$/.test(name))
      keys.define(name, name === 'Bundle-Version' ? version : value, { file, line });
  keys.definePaths('src', declaredSources(plugin).get(libraries.find(({ isMain }) => isMain)?.name ?? '') ?? []);
  keys.definePaths('testsrc', testFolders(plugin, libraries));
  const jars = new Set([...ownJars, ...extraJars, ...classpath.libraries.filter(isGiven)]);
  keys.definePaths('-buildpath', [...jars], { file: properties.file }, ';version=file');
  defineCompiler(keys, plugin, { headers, file });
  const componentFolder = defineComponents(keys, plugin);
  await defineFromBndFile(keys, plugin, described, options);

  const requirements = [
    ...described.requirements.filter(({ namespace }) => [...WIRING, Namespace.platform].includes(namespace)),
    ...extraBundles.map((name) => wiringRequirement(Namespace.bundle, clause(name))),
    ...BUILD_TIME_ANNOTATIONS,
  ];
  const parent = options.parent && withTargetPlatform(options.parent, tycho, folder, report);
  const hasSourceBundle = libraries.length > 0 && properties.text('generateSourceBundle') !== 'false';
  return {
    name: described.symbolicName,
    instructions: { file, base: folder, parent, definitions: keys.definitions },
    manifest,
    qualifier,
    testClasses: libraries.length > 0 ? defineTests(keys, plugin, described.symbolicName, file) : undefined,
    wiring: { ...described, requirements },
    accessRules: accessRulesOf(plugin, extraBundles),
    listedContent: {
      file: properties.file,
      libraries,
      includes: properties.exists ? properties.list('bin.includes') : [...USUAL_CONTENT, ...ownJars],
      excludes: properties.list('bin.excludes'),
      ideOutputs: [...classpath.outputs, ...[...properties.byLibrary('output').values()].flat()]
        .map((it) => resolvePath(folder, it))
        .filter((it) => it !== folder),
      componentFolder,
      describesApi: files.text(join(folder, '.project'))?.includes('pde.api.tools.apiAnalysisNature'),
      sourceFiles: hasSourceBundle
        ? { includes: properties.list('src.includes'), excludes: properties.list('src.excludes') }
        : undefined,
    },
  };
}

/** A plug-in whose manifest PDE calculates from `file`, its `pde.bnd`. */
export async function readCalculatedPlugin(
  folder: string,
  file: string,
  options: LoadOptions,
  report: Report,
): Promise<Description> {
  const plugin = openPlugin(folder, options, report);
  const { classpath, tycho } = plugin;
  const declared = [...declaredSources(plugin).values()].flat();
  const keys = new Keys();
  keys.definePaths('src', declared.length > 0 ? declared : classpath.sources.length > 0 ? classpath.sources : ['src']);
  keys.definePaths('testsrc', testFolders(plugin, librariesOf(plugin)));
  defineCompiler(keys, plugin);
  const platform = options.parent && withTargetPlatform(options.parent, tycho, folder, report);
  const own = await loadInstructions(file, { ...options, parent: platform }, report);
  return {
    instructions: { ...own, definitions: new Map([...keys.definitions, ...own.definitions]) },
    qualifier: tycho.qualifierRule,
    wiring: { symbolicName: '', version: ZERO_VERSION, capabilities: [], requirements: BUILD_TIME_ANNOTATIONS },
  };
}
