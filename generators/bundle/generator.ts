import { existsSync, readFileSync } from 'node:fs';
import { join, posix, resolve } from 'node:path';
import { generateFiles, OverwriteStrategy, type Tree } from '@nx/devkit';
import { BuildContext, openWorkspace } from '@nx-bnd/build';
import { displayPath, fail, info, type Report } from '@nx-bnd/diagnostics';
import { resolveInside } from '@nx-bnd/files';
import { ensurePlugin, generatorOf } from '@nx-bnd/nx';
import { formatVersion, parseVersion } from '@nx-bnd/osgi';
import type { Project, Workspace } from '@nx-bnd/project';
import { areAtHand } from './libraries';
import { checkedSymbolicName, namesFor } from './names';
import { wrappedJar } from './wrapped';

interface BundleOptions {
  readonly directory: string;
  readonly kind?: string;
  readonly symbolicName?: string;
  readonly packageName?: string;
  readonly bundleVersion?: string;
  readonly host?: string;
  readonly jar?: string;
}

/**
 * A kind is a folder in `files/`, with up to four parts:
 * - `project/`: the templates of the project.
 * - `test/`: further templates, used if JUnit is at hand.
 * - `kind.json`: these fields.
 * - `stand-in/`: the templates of a project beside it, which is compiled against if the libraries are not at hand.
 */
interface Kind {
  /** The `group:artifact:version` of what it compiles against. */
  readonly libraries?: readonly string[];
  /** The name of the stand-in's folder. */
  readonly standIn?: string;
}

const JUNIT_API = 'org.junit.jupiter:junit-jupiter-api:5.13.4';
/** In a bnd workspace, an entry of a path does not bring its dependencies. */
const JUNIT_API_NEEDS = ['org.junit.platform:junit-platform-commons:1.13.4', 'org.apiguardian:apiguardian-api:1.1.2'];
/** The test step fetches these by itself. */
const JUNIT_RUNTIME = [
  'org.junit.jupiter:junit-jupiter-engine:5.13.4',
  'org.junit.platform:junit-platform-launcher:1.13.4',
];

export default generatorOf<BundleOptions>(async (tree, options, report) => {
  const { kind: kindName = 'library' } = options;
  const templates = resolveInside(join(__dirname, 'files'), kindName);
  const kindFile = join(templates, 'kind.json');
  const { libraries = [], standIn }: Kind = existsSync(kindFile) ? JSON.parse(readFileSync(kindFile, 'utf8')) : {};
  const directory = checkedDirectory(tree, options);
  const names = namesFor(posix.basename(directory), options);

  const workspaceOptions = { ...(await ensurePlugin(tree)), offline: true };
  // The project has no file yet, so what it will inherit stands in for one.
  const request = { folder: directory, overrides: { bndFile: buildFileAround(tree, directory) } };
  const workspace = await openWorkspace(tree.root, workspaceOptions, [request]);
  const [project] = workspace.projects;
  const repositories = await new BuildContext(workspace, () => {}).repositories(project);
  const hasTest = existsSync(join(templates, 'test')) && (await areAtHand(repositories, [JUNIT_API, ...JUNIT_RUNTIME]));
  const hasStandIn = standIn !== undefined && !(await areAtHand(repositories, libraries));
  const wrapped = kindName === 'wrap' ? wrappedJar(tree, directory, options.jar, report) : undefined;

  const variables = {
    ...names,
    ...layoutOf(project),
    packagePath: names.packageName.replaceAll('.', '/'),
    version: checkedVersion(options.bundleVersion ?? wrapped?.version ?? '1.0.0'),
    libraries: libraries.join(', '),
    buildpath: hasStandIn ? `${standIn};version=project` : libraries.join(', '),
    hasStandIn,
    testpath: hasTest
      ? [JUNIT_API, ...(project.conventions.bringsDependencies ? [] : JUNIT_API_NEEDS)].join(', \\\n  ')
      : '',
    host: kindName === 'fragment' && hostOf(await openWorkspace(tree.root, workspaceOptions), options.host, report),
    wrapped,
  };
  const generate = (part: string, folder: string, overwriteStrategy = OverwriteStrategy.ThrowIfExisting): void => {
    generateFiles(tree, join(templates, part), folder, variables, { overwriteStrategy });
    if (!tree.exists(`${folder}/.gitignore`)) tree.write(`${folder}/.gitignore`, ignoredOutputs(project));
  };
  generate('project', directory);
  if (hasTest) generate('test', directory);
  if (hasStandIn) generate('stand-in', posix.join(directory, '..', standIn), OverwriteStrategy.KeepExisting);
});

function checkedDirectory(tree: Tree, { directory: given, kind, host, jar }: BundleOptions): string {
  if (host !== undefined && kind !== 'fragment') refuse('only a fragment has a host', 'add --kind=fragment');
  if (jar !== undefined && kind !== 'wrap') refuse('only a wrapper has a JAR', 'add --kind=wrap');

  const directory = displayPath(resolve(tree.root, given.replaceAll('\\', '/')), tree.root);
  if (/^\.\.?(\/|$)/.test(directory))
    refuse(`${given} is not a folder below the workspace's root`, 'name one like libs/shop');
  if (tree.exists(`${directory}/bnd.bnd`)) refuse(`${directory} is already a project`, 'choose another folder');
  return directory;
}

/** The `cnf/build.bnd` of the bnd workspace that the project will be part of. */
function buildFileAround(tree: Tree, directory: string): string | undefined {
  const parents = directory.split('/').map((_, depth, all) => all.slice(0, depth).join('/'));
  const buildFile = (parent: string): string => posix.join(parent, 'cnf/build.bnd');
  const around = parents.findLast((parent) => tree.exists(buildFile(parent)));
  if (around === undefined) return undefined;
  if (around === parents.at(-1)) return buildFile(around);
  return refuse(
    'the projects of a bnd workspace lie beside its cnf folder',
    `use ${posix.join(around, posix.basename(directory))}`,
  );
}

function refuse(message: string, help: string): never {
  return fail('invalid-option', message, { help });
}

function checkedVersion(text: string): string {
  const version = parseVersion(text);
  if (version) return formatVersion(version);
  return refuse(`"${text}" is not an OSGi version`, 'pass one like --bundleVersion=1.0.0');
}

/** Where this project keeps its files: a bnd workspace decides that in its `cnf`. */
function layoutOf({ kind, folder, main, test }: Project): Record<string, string | boolean> {
  const local = (path: string): string => displayPath(path, folder);
  return {
    sources: local(main.sources[0]),
    tests: local(test.sources[0]),
    inBndWorkspace: kind === 'bnd',
  };
}

function ignoredOutputs({ folder, outputFolder, main, test }: Project): string {
  const tops = [outputFolder, main.classes, test.classes].map((path) => displayPath(path, folder).split('/')[0]);
  return [...new Set(tops)].map((top) => `/${top}/\n`).join('');
}

interface Host {
  readonly symbolicName: string;
  readonly isInWorkspace: boolean;
}

function hostOf({ projects }: Workspace, host: string | undefined, report: Report): Host {
  if (host === undefined) {
    const help = 'put its symbolic name into Fragment-Host in bnd.bnd';
    report(info('host-not-named', 'the fragment builds, but attaches to nothing until it names its host', { help }));
    return { symbolicName: 'name.of.the.host', isInWorkspace: false };
  }
  const bundle =
    projects.flatMap(({ bundles }) => bundles).find(({ symbolicName }) => symbolicName === host) ??
    projects.find(({ name }) => name === host)?.bundles[0];
  return { symbolicName: bundle?.symbolicName ?? checkedSymbolicName(host), isInWorkspace: bundle !== undefined };
}
