import { existsSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { generateFiles, OverwriteStrategy } from '@nx/devkit';
import { BuildContext, openWorkspace } from '@nx-bnd/build';
import { info, type Report } from '@nx-bnd/diagnostics';
import { resolveInside } from '@nx-bnd/files';
import { ensurePlugin, generatorOf } from '@nx-bnd/nx';
import { formatVersion, parseVersion } from '@nx-bnd/osgi';
import type { Workspace } from '@nx-bnd/project';
import { areAtHand } from './libraries';
import { checkedSymbolicName, namesFor } from './names';
import { ignoredOutputs, layoutOf, newProjectAt, refuse } from './new-project';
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
  checkOptions(options);
  const workspaceOptions = { ...(await ensurePlugin(tree)), offline: true };
  const { directory, workspace, project } = await newProjectAt(tree, options.directory, workspaceOptions);
  const names = namesFor(posix.basename(directory), options);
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

function checkOptions({ kind, host, jar }: BundleOptions): void {
  if (host !== undefined && kind !== 'fragment') refuse('only a fragment has a host', 'add --kind=fragment');
  if (jar !== undefined && kind !== 'wrap') refuse('only a wrapper has a JAR', 'add --kind=wrap');
}

function checkedVersion(text: string): string {
  const version = parseVersion(text);
  if (version) return formatVersion(version);
  return refuse(`"${text}" is not an OSGi version`, 'pass one like --bundleVersion=1.0.0');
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
