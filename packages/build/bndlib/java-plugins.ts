import { openArchive, type Archive } from '@nx-bnd/archive';
import { parseClass } from '@nx-bnd/classfile';
import { isFile } from '@nx-bnd/files';
import {
  evaluate,
  isKnownPlugin,
  resolvePath,
  type Instructions,
  type PlacedClause,
  type Settings,
} from '@nx-bnd/instructions';
import { splitList } from '@nx-bnd/osgi';
import { dryScope, leniently } from '@nx-bnd/project';

/** A clause of `-plugin` that names Java code of which nx-bnd has no counterpart. */
export interface JavaPlugin extends PlacedClause {
  readonly key: string;
  /** Where its paths start: at the workspace, unless a project declares it. */
  readonly base: string;
  /** `bundles`: it may change one. `repository` and `other`, such as an exporter, have no part in making a JAR. */
  readonly role: 'bundles' | 'repository' | 'other';
}

const PLUGIN_KEY = /^-plugin($|\.)/;
const PATH_KEY = /^-pluginpath($|\.)/;

/** The interfaces of bnd through which a plugin gets no say in a bundle. */
const BYSTANDERS =
  /^aQute\/bnd\/service\/(Plugin|Registry(Done)?Plugin|Refreshable|Actionable|RepositoryListenerPlugin|Deploy|(export|url|reporter|lifecycle|progress|action|release|tags|clipboard)\/\w+)$/;
const REPOSITORIES = /(RepositoryPlugin|IndexProvider|\/repository\/\w+)$/;

/** bnd's own and Bndtools' plugins come with no JAR to look into. */
const ROLES_BY_PACKAGE: readonly (readonly [RegExp, JavaPlugin['role']])[] = [
  [
    /^aQute\.(bnd\.(url|exporter|deployer\.http|plugin\.(git|eclipse|gradle|maven|ant)))\.|^(org\.)?bndtools\./,
    'other',
  ],
  [/^aQute\.(bnd\.(repository|deployer|jpm|maven\.support)|lib\.deployer|p2)\./, 'repository'],
];

/** bnd's own interfaces that the class implements. Undefined if a super type lies elsewhere, and may bring more. */
function bndInterfaces(name: string, jars: readonly Archive[]): string[] | undefined {
  const types = new Set([name.replaceAll('.', '/')]);
  const found: string[] = [];
  for (const type of types) {
    const entry = jars.map(({ entries }) => entries.get(`${type}.class`)).find(Boolean);
    if (type.startsWith('aQute/bnd/service/')) found.push(type);
    else if (entry) {
      const { superName, interfaces } = parseClass(entry);
      for (const parent of [superName ?? [], interfaces].flat()) types.add(parent);
    } else if (!/^(java|org\/osgi)\//.test(type)) return undefined;
  }
  return found;
}

function roleOf(name: string, paths: readonly string[]): JavaPlugin['role'] {
  let interfaces: string[] | undefined;
  leniently(
    () =>
      (interfaces = bndInterfaces(
        name,
        paths.filter(isFile).map((path) => openArchive(path)),
      )),
  );
  if (interfaces === undefined) return ROLES_BY_PACKAGE.find(([pattern]) => pattern.test(name))?.[1] ?? 'bundles';
  // A plugin with no interface of bnd's may be there for another plugin.
  if (interfaces.length === 0 || interfaces.some((it) => !BYSTANDERS.test(it) && !REPOSITORIES.test(it)))
    return 'bundles';
  return interfaces.some((it) => REPOSITORIES.test(it)) ? 'repository' : 'other';
}

function* levelsOf(instructions: Instructions | undefined): Generator<Instructions> {
  for (let level = instructions; level !== undefined; level = level.parent) yield level;
}

/** The entries of `-pluginpath` at every level, by their absolute paths. */
export function pluginPath(settings: Settings): PlacedClause[] {
  return [...levelsOf(settings.instructions)].flatMap(({ definitions, base }) =>
    [...definitions.keys()]
      .filter((key) => PATH_KEY.test(key) && settings.definition(key) === definitions.get(key))
      .flatMap((key) => settings.clauses(key))
      .map((clause) => ({ ...clause, name: resolvePath(base, clause.name) })),
  );
}

/** The JARs that its own `path:=` names. */
export function ownPath({ params }: PlacedClause, base: string): string[] {
  return splitList(params.get('path:')).map((path) => resolvePath(base, path));
}

const byLevel = new WeakMap<Instructions, readonly JavaPlugin[]>();

function declaredAt(level: Instructions): readonly JavaPlugin[] {
  if (byLevel.has(level)) return byLevel.get(level)!;
  const plugins: JavaPlugin[] = [];
  const { base } = level;
  for (const key of level.definitions.keys())
    if (PLUGIN_KEY.test(key))
      leniently(() => {
        const settings = evaluate(level, { scope: dryScope() }, () => undefined);
        for (const clause of settings.clauses(key)) {
          if (!/^[\w.$]+$/.test(clause.name) || isKnownPlugin(clause.name)) continue;
          const paths = [...ownPath(clause, base), ...pluginPath(settings).map(({ name }) => name)];
          plugins.push({ ...clause, key, base, role: roleOf(clause.name, paths) });
        }
      });
  byLevel.set(level, plugins);
  return plugins;
}

/** Those of the bundle, then of its project, and then of the workspace, which is bnd's order. */
export function javaPlugins(instructions: Instructions): JavaPlugin[] {
  return [...levelsOf(instructions)].flatMap(declaredAt);
}

/** The plugin's clause as the level that declares it reads now, with the macros that only a build can answer. */
export function currentClause({ key, name }: JavaPlugin, settings: Settings): PlacedClause | undefined {
  return settings.clauses(key).find((clause) => clause.name === name);
}
