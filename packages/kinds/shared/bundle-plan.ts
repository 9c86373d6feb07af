import { readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { bundleVersionOf, symbolicNameOf } from '@nx-bnd/bundler';
import { at, error, fail, type Report } from '@nx-bnd/diagnostics';
import { isFile } from '@nx-bnd/files';
import { firstMatch, resolvePath, selectors, type Instructions, type Settings, type Track } from '@nx-bnd/instructions';
import { programsPrint, sampleClock, symbolicNameScope, type PlannedBundle } from '@nx-bnd/project';
import { BND_FILE } from './find-cnf';

/** The files that `-sub` selects. `included` are those that the project's own file includes, which make no bundle. */
export function subFiles(settings: Settings, included: ReadonlySet<string>, track: Track): string[] | undefined {
  const clauses = settings.clauses('-sub');
  if (clauses.length === 0) return undefined;
  const { base } = settings;
  const named = clauses.map(({ name }) => resolvePath(base, name)).filter(isFile);
  const patterns = selectors(clauses);
  const matching = readdirSync(base)
    .sort()
    .filter((name) => firstMatch(patterns, name)?.negated === false)
    .map((name) => join(base, name))
    .filter(isFile);
  const files = [...new Set([...named, ...matching])].filter((it) => basename(it) !== BND_FILE && !included.has(it));
  for (const path of files) track({ kind: 'file', path });
  return files;
}

/** The symbolic name of a bundle that states none: its folder's name, and then that of its `-sub` file. */
export function defaultName({ file, base }: Instructions, isSub: boolean): string {
  if (!isSub || file === undefined) return basename(base);
  const name = basename(file);
  return name.endsWith('.bnd') ? `${basename(dirname(file))}.${name.slice(0, -'.bnd'.length)}` : name;
}

/** `-outputmask` names a second file for the JAR. */
export function maskedPath(settings: Settings, folder: string, name: string, version: string): string | undefined {
  const mask = settings
    .with(symbolicNameScope(settings.instructions, name))
    .with({ variables: { '@bsn': name, '@version': version } })
    .get('-outputmask');
  const path = mask?.trim() ? resolvePath(folder, mask.trim()) : undefined;
  return path === join(folder, `${name}.jar`) ? undefined : path;
}

export function jarPath(folder: string, symbolicName: string): string {
  const path = join(folder, `${symbolicName}.jar`);
  if (dirname(path) === folder && !/[\\\0]/.test(symbolicName)) return path;
  return fail('unsafe-path', `the symbolic name "${symbolicName}" cannot be the name of a JAR`, {
    help: 'use letters, digits, dots, dashes and underscores',
  });
}

/** The path of `-outputmask` with a `*` for the part that the time or a program decides, if there is one. */
function maskedPattern(own: Settings, project: Settings, folder: string, name: string): string | undefined {
  const sample = (which: 0 | 1): string => {
    const vary = (settings: Settings): Settings =>
      settings.with(sampleClock(which)).with(programsPrint(`${which + 1}`));
    const version = bundleVersionOf(vary(own).with(symbolicNameScope(own.instructions, name)));
    return maskedPath(vary(project), folder, name, version) ?? '';
  };
  const [first, second] = [sample(0), sample(1)].map((path) => path.split(/([^A-Za-z0-9])/));
  const start = first.findIndex((part, position) => part !== second[position]);
  if (start < 0) return undefined;
  const end = first.findLastIndex((part, position) => part !== second[position + second.length - first.length]);
  // A version whose qualifier comes out empty loses the dot before it too.
  const head = first
    .slice(0, start)
    .join('')
    .replace(/(?<=\d)\.$/, '');
  return `${head}*${first.slice(Math.max(start, end) + 1).join('')}`;
}

/** `own` are the bundle's settings, and `project` those of its project. */
export function planBundle(own: Settings, project: Settings, folder: string, output?: string): PlannedBundle {
  const fallback = defaultName(own.instructions, own !== project);
  const symbolicName = symbolicNameOf(own.with(symbolicNameScope(own.instructions, fallback)), fallback);
  // The bundle step declares these programs as its inputs.
  const silent = programsPrint('');
  const version = bundleVersionOf(own.with(silent).with(symbolicNameScope(own.instructions, symbolicName)));
  const masked = output === undefined ? maskedPath(project.with(silent), folder, symbolicName, version) : undefined;
  const { file, line } = own.definition('Bundle-Version') ?? {};
  return {
    symbolicName,
    version,
    versionPlace: file === undefined ? undefined : { file, line },
    path: output ?? at(own.definition('Bundle-SymbolicName'), () => jarPath(folder, symbolicName)),
    maskedPath: masked,
    maskedPattern: masked && maskedPattern(own, project, folder, symbolicName),
    instructions: own.instructions,
  };
}

export function checkDistinct(bundles: readonly PlannedBundle[], report: Report): void {
  const writers = new Map<string, PlannedBundle>();
  for (const bundle of bundles)
    for (const path of [bundle.path, bundle.maskedPath].filter((it) => it !== undefined)) {
      const other = writers.get(path)?.instructions.file;
      if (other !== undefined)
        report(
          error('duplicate-bundle', `this file and ${basename(other)} would both make ${basename(path)}`, {
            file: bundle.instructions.file,
            help: 'give each its own Bundle-SymbolicName, and put ${@bsn} into -outputmask',
          }),
        );
      writers.set(path, bundle);
    }
}
