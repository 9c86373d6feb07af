import { readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { collect, type Diagnostic, type Report } from '@nx-bnd/diagnostics';
import { isFile, isFolder, readText, splitLines } from '@nx-bnd/files';
import {
  instructionsOf,
  loadInstructions,
  portablePath,
  type Definition,
  type Input,
  type Instructions,
  type LoadOptions,
} from '@nx-bnd/instructions';
import { clause, formatClause } from '@nx-bnd/osgi';
import { dryScope } from '@nx-bnd/project';
import type { Libraries } from './libraries';

/** What the projects of a bnd workspace inherit, loaded once for all of them. */
export interface Cnf {
  readonly instructions: Instructions;
  readonly inputs: readonly Input[];
  readonly diagnostics: readonly Diagnostic[];
}

const COMMON_DEFAULTS = {
  p: '${p_name}',
  'project.name': '${p_name}',
  project: '${p_dir}',
  'project.dir': '${p_dir}',
  target: '${project}/${target-dir}',
  'javac.debug': 'on',
};

const BND_DEFAULTS = {
  src: 'src',
  bin: 'bin',
  testsrc: 'test',
  testbin: 'bin_test',
  'target-dir': 'generated',
  java: 'java',
  javac: 'javac',
  'javac.source': '17',
  'javac.target': '17',
  '-sources': 'true',
};

const MAVEN_DEFAULTS = {
  src: 'src/main/java',
  bin: '${target-dir}/classes',
  testsrc: 'src/test/java',
  testbin: '${target-dir}/test-classes',
  'target-dir': 'target',
};

/** A path as the value of a key, where a dollar sign would start a macro. */
function literal(path: string): string {
  return portablePath(path).replaceAll('$', '\\$');
}

export function mavenDefaults(root: string): Instructions {
  return instructionsOf({ ...COMMON_DEFAULTS, ...MAVEN_DEFAULTS, workspace: literal(root) }, { base: root });
}

type RepositoryFile = (file: string) => string;

/** Files in `cnf/ext` that stand for a `-plugin` line. */
const REPOSITORY_FILES: Readonly<Record<string, RepositoryFile>> = {
  // A list of Maven coordinates, with the plugin's attributes in comments such as `# releaseUrl = …`.
  pmvn: (file) => {
    const comments = splitLines(readText(file).text).map((line) => /^\s*#\s*([\w.]+)\s*=(.*)$/.exec(line));
    const attributes = Object.fromEntries(comments.flatMap((it) => (it ? [[it[1], it[2].trim()]] : [])));
    const params = { name: basename(file), ...attributes, index: pathToFileURL(file).href };
    return formatClause(clause('aQute.bnd.repository.maven.provider.MavenBndRepository', params));
  },
  pobr: (file) => {
    const name = /<(?:\w+:)?repository\s[^>]*?\bname=["']([^"']+)/.exec(readText(file).text)?.[1] ?? basename(file);
    return formatClause(
      clause('aQute.bnd.repository.osgi.OSGiRepository', { name, locations: pathToFileURL(file).href }),
    );
  },
};

export async function loadCnf(
  cnf: string,
  fetcher: (report: Report) => LoadOptions['fetchUrl'],
  libraries: Libraries,
): Promise<Cnf> {
  const base = dirname(cnf);
  const paths = { workspace: literal(base), build: literal(cnf) };
  const defaults = instructionsOf({ ...COMMON_DEFAULTS, ...BND_DEFAULTS, ...paths }, { base });
  const inputs: Input[] = [{ kind: 'folder', path: join(cnf, 'ext') }];
  const loading = { scope: dryScope(), base, track: (input: Input) => void inputs.push(input) };
  const { value, diagnostics } = await collect(async (report) => {
    const options = { ...loading, fetchUrl: fetcher(report) };
    return libraries.under(await mergeFiles(cnf, defaults, options, report), 'workspace.bnd', options, report);
  });
  return { instructions: value ?? defaults, inputs, diagnostics };
}

/** `build.bnd` wins, then the first of `ext/*.bnd`. A key that loses gets a suffix, so merged instructions add up. */
async function mergeFiles(
  cnf: string,
  defaults: Instructions,
  options: LoadOptions,
  report: Report,
): Promise<Instructions> {
  const ext = join(cnf, 'ext');
  const extensions = new Map<string, Iterable<Definition>>();
  const merged = (first: ReadonlyMap<string, Definition>): Instructions => {
    const definitions = new Map(first);
    for (const [name, own] of extensions)
      for (const definition of own) {
        const key = definitions.has(definition.key) ? `${definition.key}.ext.${name}` : definition.key;
        definitions.set(key, { ...definition, key });
      }
    return { base: defaults.base, parent: defaults, definitions };
  };
  const buildFile = join(cnf, 'build.bnd');
  // The includes of an extension may use the keys of build.bnd, and the other way round.
  const { value: early } = await collect(() =>
    loadInstructions(buildFile, { ...options, parent: defaults }, () => undefined),
  );
  for (const name of isFolder(ext) ? readdirSync(ext).sort() : []) {
    const file = join(ext, name);
    const type = name.slice(name.lastIndexOf('.') + 1);
    if (!isFile(file)) continue;
    if (type === 'bnd') {
      const { definitions } = await loadInstructions(
        file,
        { ...options, parent: merged(early?.definitions ?? new Map()) },
        report,
      );
      extensions.set(name, [...definitions.values()]);
    } else if (Object.hasOwn(REPOSITORY_FILES, type))
      extensions.set(name, [{ key: `-plugin.ext.${name}`, raw: REPOSITORY_FILES[type](file), file }]);
  }
  const build = await loadInstructions(buildFile, { ...options, parent: merged(new Map()) }, report);
  return { ...build, ...merged(build.definitions) };
}
