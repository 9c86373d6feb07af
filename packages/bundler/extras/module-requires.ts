import type { Archive, Entry } from '@nx-bnd/archive';
import { dotted, parseClass } from '@nx-bnd/classfile';
import { fail, warning, type Report } from '@nx-bnd/diagnostics';
import { firstMatch, isTrue, selectors, type PlacedClause } from '@nx-bnd/instructions';
import { parseClauses, splitList, type Headers } from '@nx-bnd/osgi';
import { placeOf, type Build, type Survey } from '../types';
import { CONSTANT, REQUIRES_FLAGS } from './module-class';

/** The name that Java gives a JAR of this name on the module path (`ModuleFinder.of`). */
export function automaticName(name: string): string {
  return name
    .replace(/-\d+(\..*)?$/s, '')
    .split(/[^A-Za-z0-9]+/)
    .filter(Boolean)
    .join('.');
}

/** From its descriptor, or else from `Automatic-Module-Name`. */
export function declaredName({ entries, folders, manifest }: Archive): string | undefined {
  const versioned = [...folders.keys()].filter((folder) => /^META-INF\/versions\/\d+$/.test(folder));
  const descriptor = ['', ...versioned.map((folder) => `${folder}/`)]
    .map((it) => entries.get(`${it}module-info.class`))
    .find(Boolean);
  const name = descriptor && parseClass(descriptor).attribute('Module')?.name(CONSTANT.module);
  return name ?? manifest?.main.get('Automatic-Module-Name')?.trim();
}

/** The modules that a `module-info.class` requires (JVMS §4.7.25). */
export function requiredBy(descriptor: Entry): string[] {
  const cursor = parseClass(descriptor).attribute('Module');
  if (cursor === undefined) return [];
  // The module itself and each that it requires have a name, flags and a version.
  const module = (): string => [cursor.name(CONSTANT.module), cursor.u2(), cursor.u2()][0] as string;
  module();
  return cursor.list(module);
}

/** Package → module. A later class path entry wins over an earlier one, and all over the JDK. */
function modulesByPackage(
  { settings, classpath }: Build,
  options: readonly PlacedClause[],
  report: Report,
): Map<string, string> {
  const place = placeOf(settings, '-jpms-module-info');
  const jdk =
    classpath.jdk ??
    fail('jdk-missing', '-jpms-module-info needs a JDK, to know its modules', {
      ...place,
      help: 'install one, and set JAVA_HOME to it',
    });
  const modules = new Map<string, string>();
  for (const [module, packages] of jdk.modules()) for (const name of packages) modules.set(name, module);
  const guessed: string[] = [];
  for (const archive of classpath.archives) {
    let module = declaredName(archive);
    if (module === undefined && !archive.isFolder) {
      const automatic = automaticName(archive.name);
      module = options.find(({ params }) => params.get('substitute') === automatic)?.name ?? automatic;
      guessed.push(archive.name);
    }
    if (module) for (const folder of archive.folders.keys()) modules.set(dotted(folder), module);
  }
  if (guessed.length > 0)
    report(
      warning(
        'module-name-guessed',
        `these JARs declare no module name, so their file names stand in: ${guessed.join(', ')}`,
        {
          ...place,
          help: 'check the names, and correct one with -jpms-module-info-options: NAME;substitute=GUESSED',
          phrase: `jpms.jarname calculated module names from file name: [${guessed.sort().join(', ')}]`,
        },
      ),
    );
  return modules;
}

/**
 * Module → flags. A module is `static` if the bundle can do without each of its packages,
 * and `transitive` if an export uses one. `-jpms-module-info-options` has the last word.
 */
export function requiredModules(
  own: PlacedClause,
  headers: Headers,
  survey: Survey,
  build: Build,
  report: Report,
): Map<string, number> {
  const clauses = (header: string): PlacedClause[] => parseClauses(headers.get(header));
  const options = build.settings.merged('-jpms-module-info-options');
  const modules = modulesByPackage(build, options, report);
  const packagesOf = new Map<string, string[]>(splitList(own.params.get('modules')).map((module) => [module, []]));
  for (const name of survey.referred) {
    const module = survey.packages.has(name) ? undefined : modules.get(name);
    if (module && module !== own.name) packagesOf.set(module, [...(packagesOf.get(module) ?? []), name]);
  }

  const optional = new Set(
    clauses('Import-Package').flatMap(({ name, params }) => (params.get('resolution:') === 'optional' ? [name] : [])),
  );
  const dynamic = selectors(clauses('DynamicImport-Package'));
  const used = new Set(clauses('Export-Package').flatMap(({ params }) => splitList(params.get('uses:'))));
  const requires = new Map<string, number>([['java.base', REQUIRES_FLAGS.mandated]]);
  for (const module of [...packagesOf.keys()].sort()) {
    const packages = packagesOf.get(module)!;
    const says = (key: string): boolean | undefined => {
      const value = options.find(({ name }) => name === module)?.params.get(key);
      return value === undefined ? undefined : isTrue(value);
    };
    const isStatic = says('static') ?? packages.every((name) => optional.has(name) || firstMatch(dynamic, name));
    const isTransitive = says('transitive') ?? packages.some((name) => used.has(name));
    if (!says('ignore'))
      requires.set(module, (isStatic ? REQUIRES_FLAGS.static : 0) | (isTransitive ? REQUIRES_FLAGS.transitive : 0));
  }
  return requires;
}
