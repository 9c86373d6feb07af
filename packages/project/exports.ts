import { basename, dirname, extname, join } from 'node:path';
import { fail } from '@nx-bnd/diagnostics';
import { isFile, isFolder, isInside, listFiles, resolveInside } from '@nx-bnd/files';
import { glob, resolvePath, type PlacedClause } from '@nx-bnd/instructions';
import { earlierJar, type RecordedOutput } from '@nx-bnd/outputs';
import type { ProjectOutline } from './model';

/** One file that `-export` asks for. */
export interface PlannedExport {
  /** The `.bndrun` file. */
  readonly file: string;
  readonly output: RecordedOutput;
  /** Otherwise it is an archive of the bundles. */
  readonly isExecutable: boolean;
  readonly headers: Readonly<Record<string, string>>;
  /** Keys that are laid over the file's own. */
  readonly overrides: Readonly<Record<string, string>>;
}

const EXECUTABLE_TYPES = ['bnd.executablejar', 'bnd.executablejar.pack'];
const BUNDLES_TYPE = 'bnd.runbundles';
const HEADERS: Readonly<Record<string, string>> = { bsn: 'Bundle-SymbolicName', version: 'Bundle-Version' };

const stemOf = (file: string): string => basename(file, extname(file));

/** Where `export` writes when no output is named. It is where bnd's Gradle plugin writes. */
export function defaultExport(file: string, outputFolder = join(dirname(file), 'generated')): RecordedOutput {
  return {
    kind: 'file',
    path: join(outputFolder, 'distributions', 'executable', `${stemOf(file)}.jar`),
    record: join(outputFolder, 'run', stemOf(file), 'export.outputs'),
  };
}

/** The output folder, as far as `-export` goes. */
export function exportsFolder({ outputFolder, recordsFolder }: ProjectOutline): RecordedOutput {
  return { kind: 'folder', path: outputFolder, record: join(recordsFolder, 'exports.outputs') };
}

export function hasExports({ settings }: ProjectOutline): boolean {
  return settings.definition('-export') !== undefined && settings.clauses('-export').length > 0;
}

function filesOf({ name, place }: PlacedClause, { folder, outputFolder }: ProjectOutline): string[] {
  const path = resolvePath(folder, name);
  if (isFile(path)) return [path];
  const [, start = '', pattern] = /^([^*?{]*\/)?(.*[*?{].*)$/s.exec(name) ?? [];
  if (pattern === undefined)
    fail('export-instruction', `-export names ${name}, which does not exist`, {
      ...place,
      help: 'name a .bndrun file',
    });
  const base = resolvePath(folder, start || '.');
  const skip = (child: string, below: string, isChildFolder: boolean): boolean =>
    isChildFolder && (!/\*\*|\//.test(pattern) || child.startsWith('.') || isInside(outputFolder, join(base, below)));
  const matches = glob(pattern.replaceAll('**/', '*'));
  return (isFolder(base) ? listFiles(base, skip) : []).filter(matches).map((it) => join(base, it));
}

/** What `-export` asks for, under the names that bnd gives. */
export function plannedExports(project: ProjectOutline): PlannedExport[] {
  const { record } = exportsFolder(project);
  const taken = new Set(project.bundles.flatMap(({ path, maskedPath }) => [path, maskedPath]));
  return project.settings.clauses('-export').flatMap((clause) => {
    const { type, name, ...others } = Object.fromEntries(clause.params) as Partial<Record<string, string>>;
    const isExecutable = type === undefined || EXECUTABLE_TYPES.includes(type);
    if (!isExecutable && type !== BUNDLES_TYPE)
      fail('export-instruction', `-export has the type ${type}, which nx-bnd does not write`, {
        ...clause.place,
        help: `use ${EXECUTABLE_TYPES[0]} or ${BUNDLES_TYPE}`,
      });
    const pairs = Object.entries(others) as [string, string][];
    const isHeader = ([key]: [string, string]): boolean => Object.hasOwn(HEADERS, key);
    const headers = Object.fromEntries(pairs.filter(isHeader).map(([key, value]) => [HEADERS[key], value]));
    const overrides = Object.fromEntries(pairs.filter((it) => !isHeader(it)));
    return filesOf(clause, project).map((file): PlannedExport => {
      const usual = isExecutable ? `${type ? stemOf(file) : basename(file)}.jar` : basename(file);
      const path = resolveInside(project.outputFolder, name ?? usual);
      if (taken.has(path))
        fail('export-instruction', `-export would write ${basename(path)}, which the project already writes`, {
          ...clause.place,
          help: `give ${basename(file)} a name of its own, as in \`;name=${stemOf(file)}-app.jar\``,
        });
      taken.add(path);
      const output = { kind: 'file', path, record, leftovers: earlierJar(() => true) } as const;
      return { file, output, isExecutable, headers, overrides };
    });
  });
}
