import { relative } from 'node:path';
import { folderOf, openArchive, type Archive, type Entries } from '@nx-bnd/archive';
import { warning, type Report } from '@nx-bnd/diagnostics';
import { portablePath, type Instructions, type Settings } from '@nx-bnd/instructions';
import { formatClauses, parseClauses, splitList, type Headers } from '@nx-bnd/osgi';
import type { JarRecipe } from '@nx-bnd/project';
import type { ModuleDependency } from '@nx-bnd/repository';
import { find, textAt } from '../model/element';
import { Definitions, literal } from '../plan/definitions';
import { selectByClauses } from './dependency-filters';
import { embed } from './felix-embedding';
import type { ModuleFiles, ResolvedDependency, Resolver, Resource } from './module-files';
import { BLUEPRINT_PACKAGE, xmlReferences } from './xml-references';

// maven-bundle-plugin's rules for what a bundle holds, as instructions for the bundler.

export interface FelixInput {
  readonly files: ModuleFiles;
  readonly resolver: Resolver;
  readonly recipe: JarRecipe;
  readonly settings: Settings;
  /** What Maven would have in `target/classes`. */
  readonly own: Entries;
  readonly open?: (path: string) => Archive;
  readonly report: Report;
}

export interface FelixPlan {
  readonly instructions: Instructions;
  readonly classpath: readonly ResolvedDependency[];
  readonly implied: ReadonlyMap<string, string>;
  /** Resources whose names no clause can hold. They go in as they are. */
  readonly unnamed: readonly Resource[];
  /** Changes the headers that the analysis gave. */
  finish(main: Headers): void;
}

const UNSAYABLE = /[=,;"'${}\\]|^[-@\s]|\s$/;

/** Puts `text` where the placeholder stands. Without one, it is added or, with `isDefault`, used only if the key is not set. */
function fill(keys: Definitions, key: string, placeholder: string, text: string, isDefault = false): void {
  const { raw = '', ...place } = keys.get(key) ?? {};
  const filled = raw.includes(placeholder)
    ? raw.replaceAll(placeholder, () => text)
    : isDefault && raw !== ''
      ? raw
      : [raw, text].filter(Boolean).join(',');
  if (filled !== raw) keys.set(key, { ...place, key, raw: filled });
}

function putPackages(keys: Definitions, own: Entries): void {
  const folders = [...own.keys()].filter((path) => path.endsWith('.class')).map(folderOf);
  const local = [...new Set(folders)].map((folder) => folder.replaceAll('/', '.') || '.').sort();
  const exported = local.filter((name) => name !== '.' && !/\.(impl|internal)/.test(name));
  if (!keys.has('Private-Package') && !keys.has('-privatepackage'))
    keys.put('Private-Package', local.map((name) => `${name};-split-package:=merge-first`).join(',') || '!*');
  const exports = keys.get('Export-Package');
  if (exports)
    keys.set(exports.key, { ...exports, raw: exports.raw.replaceAll('{local-packages}', exported.join(',')) });
  else keys.put('Export-Package', keys.has('-exportcontents') ? '' : exported.join(','));
}

function resourcesOf(files: ModuleFiles): Resource[] {
  const declared = files.module.resources.filter(({ configuration }) => !find(configuration, 'outputDirectory'));
  const versions = files.project.main.sources.map((folder) => ({
    folder,
    includes: ['**/packageinfo'],
    excludes: [],
    targetPath: '',
    isFiltered: false,
  }));
  const byPath = new Map<string, Resource>();
  for (const it of files.list([...declared, ...versions])) if (!byPath.has(it.path)) byPath.set(it.path, it);
  return [...byPath.values()];
}

/** Returns the resources that no clause can name. */
function putResources(keys: Definitions, { files, report }: FelixInput): Resource[] {
  const resources = resourcesOf(files);
  const written = keys.get('Include-Resource');
  if (written?.raw && !written.raw.includes('{maven-resources}')) {
    if (resources.length > 0)
      report(
        warning('pom-resources-replaced', "Include-Resource takes the place of the module's resources", {
          file: written.file,
          line: written.line,
          help: 'add {maven-resources} to it, if they belong in the bundle',
        }),
      );
    return [];
  }
  const sourceOf = ({ file }: Resource): string => portablePath(relative(files.project.folder, file));
  const isSayable = (it: Resource): boolean => !UNSAYABLE.test(it.path) && !UNSAYABLE.test(sourceOf(it));
  const clauses = resources
    .filter(isSayable)
    .map((it) => (it.set.isFiltered ? `{${it.path}=${sourceOf(it)}}` : `${it.path}=${sourceOf(it)}`));
  fill(keys, 'Include-Resource', '{maven-resources}', clauses.join(','), true);
  return resources.filter((it) => !isSayable(it));
}

async function analysedPath(
  { recipe, resolver }: FelixInput,
  all: readonly ModuleDependency[],
): Promise<ResolvedDependency[]> {
  const written = textAt(recipe.analysis, 'excludeDependencies') ?? 'false';
  const clauses = written === 'false' ? [] : parseClauses(written === 'true' ? '*' : written);
  const excluded = new Set(selectByClauses(clauses, all).flatMap(([, selected]) => selected));
  return resolver.dependencies((it) => it.scope !== 'test' && it.coordinate.extension === 'jar' && !excluded.has(it));
}

function changeImports(
  main: Headers,
  change: (name: string, params: ReadonlyMap<string, string>) => Record<string, string>,
): void {
  const imports = parseClauses(main.get('Import-Package'));
  const changed = imports.map((it) => ({
    ...it,
    params: new Map([...it.params, ...Object.entries(change(it.name, it.params))]),
  }));
  if (imports.length > 0) main.set('Import-Package', formatClauses(changed));
}

export async function planFelixBundle(input: FelixInput): Promise<FelixPlan> {
  const { settings, own, resolver, recipe, open = openArchive } = input;
  const { all } = resolver;

  const keys = new Definitions(settings.instructions.definitions);
  putPackages(keys, own);
  const unnamed = recipe.manifestFile ? [] : putResources(keys, input);
  if (recipe.manifestFile) fill(keys, 'Include-Resource', '{maven-resources}', '');
  const { resources, classPath, artifacts } = await embed(settings, all, resolver);
  fill(keys, 'Include-Resource', '{maven-dependencies}', literal(resources.join(',')));
  if (classPath.length > 0 && !keys.has('Bundle-ClassPath')) keys.put('Bundle-ClassPath', '.');
  fill(keys, 'Bundle-ClassPath', '{maven-dependencies}', classPath.join(','));
  fill(keys, 'Embedded-Artifacts', '{maven-dependencies}', artifacts.join(','));

  const given = splitList(settings.get('Bundle-Blueprint'));
  const found = xmlReferences(own, given.length > 0 ? given : ['OSGI-INF/blueprint']);
  const services = { 'Export-Service': found.exportedServices, 'Import-Service': found.importedServices };
  for (const [key, clauses] of Object.entries({ ...services, 'Bundle-Blueprint': new Set(found.blueprints) }))
    if (!keys.has(key) && clauses.size > 0) keys.put(key, literal([...clauses].sort().join(',')));
  const classpath = await analysedPath(input, all);
  const optional = classpath.filter((it) => it.optional).map(({ path }) => open(path).folders);
  return {
    instructions: { ...settings.instructions, definitions: keys },
    classpath,
    implied: found.packages,
    unnamed,
    finish: (main) =>
      changeImports(main, (name, params) => ({
        ...(name === BLUEPRINT_PACKAGE && !params.has('version') && { version: '[1.0.0,2.0.0)' }),
        ...(!params.has('resolution:') &&
          optional.some((it) => it.has(name.replaceAll('.', '/'))) && { 'resolution:': 'optional' }),
      })),
  };
}
