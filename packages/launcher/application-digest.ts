import { createHash } from 'node:crypto';
import { join } from 'node:path';
import type { BuildContext } from '@nx-bnd/build';
import { collect, hasErrors } from '@nx-bnd/diagnostics';
import { isFolder, listFiles } from '@nx-bnd/files';
import { resolvePath, type PlacedClause } from '@nx-bnd/instructions';
import { cleanUpVersion, parseLooseVersion, parseRange, rangeIncludes, ZERO_VERSION } from '@nx-bnd/osgi';
import { digestOfFile } from '@nx-bnd/outputs';
import { openApplication, type Application, type Stocked } from '@nx-bnd/resolver';

/** The keys that resolving, running, testing and exporting read. Other keys count through the macros in these. */
const READ_KEYS =
  /^(\[[^\]]*\])?(-(run|resolve|test|augment|distro|standalone|nojunit)|Test-Cases$|Bundle-Version$|test\.|javac\.)/;
const NAMING_KEYS = ['-runfw', '-runpath', '-runbundles', '-distro', '-tester'];

function contentOf(path: string): unknown {
  return isFolder(path) ? listFiles(path).map((it) => [it, digestOfFile(join(path, it))]) : digestOfFile(path);
}

/** A remote index is known by what it says, the file's hash included, so that nothing is downloaded for a key. */
async function factsOf(bundle: Stocked): Promise<unknown> {
  const isRemote = 'repository' in bundle && bundle.localFile === undefined && bundle.coordinate === undefined;
  return [bundle.resource, bundle.coordinate, isRemote || contentOf(await bundle.file())];
}

/** Whether a project answers it. Its JAR may not be built yet, and Nx hashes it when it is. */
function isOfProject({ name, params }: PlacedClause, { settings }: Application, build: BuildContext): boolean {
  const wanted = params.get('version') ?? 'latest';
  const bundles = build.workspace.projects.flatMap((project) => project.bundles);
  if (wanted === 'file') return bundles.some(({ path }) => path === resolvePath(settings.base, name));
  const repositories = settings.merged('-runrepos');
  if (repositories.length > 0 && !repositories.some((it) => it.name === 'Workspace')) return false;
  const range = parseRange(/^(latest|snapshot|project)$/.test(wanted) ? '0' : cleanUpVersion(wanted));
  const fits = (version: string): boolean =>
    !!range && rangeIncludes(range, parseLooseVersion(version) ?? ZERO_VERSION);
  return bundles.some(({ symbolicName, version }) => symbolicName === name && fits(version));
}

/**
 * A digest of all that a run of this file rests on, but for the workspace's own bundles: its settings as they expand,
 * and what the repositories answer. Undefined if there is any error, which the task then reports.
 */
export async function applicationDigest(
  build: BuildContext,
  file: string,
  overrides?: Readonly<Record<string, string>>,
): Promise<string | undefined> {
  const { value, diagnostics } = await collect(async (report) => {
    const surroundings = { openBuild: async () => build, options: build.workspace.options, overrides };
    const application = await openApplication(file, surroundings, report);
    if (application === undefined) return undefined;
    const { settings, stock } = application;
    const keys = settings.keys().filter((key) => READ_KEYS.test(key));
    const clauses = NAMING_KEYS.flatMap((key) => settings.decorated(key));
    const named = await Promise.all(
      clauses.filter((it) => !isOfProject(it, application, build)).map((it) => stock.find(it)),
    );
    const foreign = [...stock.bundles, ...named].filter((it) => !it?.isOfWorkspace);
    const hash = createHash('sha256').update(`${process.platform} ${process.arch}`);
    const add = (fact: unknown): unknown =>
      hash.update(
        JSON.stringify(fact, (_, it) => (it instanceof Map ? [...it] : typeof it === 'bigint' ? `${it}` : it)),
      );
    add(keys.sort().map((key) => [key, settings.get(key)]));
    for (const bundle of foreign) add(bundle ? await factsOf(bundle) : null);
    return hash.digest('hex');
  });
  return hasErrors(diagnostics) ? undefined : value;
}
