import { join, posix } from 'node:path';
import { generateFiles, OverwriteStrategy } from '@nx/devkit';
import { openWorkspace } from '@nx-bnd/build';
import { fail } from '@nx-bnd/diagnostics';
import { ensurePlugin, generatorOf } from '@nx-bnd/nx';
import { COMPONENT_RUNTIME, FRAMEWORKS, listed, rootsOf } from '../application/runtime';
import { namesFor } from '../bundle/names';
import { ignoredOutputs, layoutOf, newProjectAt } from '../bundle/new-project';
import { serviceOf } from './service';

interface IntegrationTestOptions {
  readonly directory: string;
  readonly bundles?: readonly string[];
  readonly framework?: keyof typeof FRAMEWORKS;
  readonly symbolicName?: string;
  readonly packageName?: string;
}

// Each is named, since in a bnd workspace an entry of a path does not bring its dependencies.
const TEST_API = [
  'org.junit.jupiter:junit-jupiter-api:5.13.4',
  'org.junit.platform:junit-platform-commons:1.13.4',
  'org.opentest4j:opentest4j:1.3.0',
  'org.osgi:org.osgi.test.common:1.3.0',
  'org.osgi:org.osgi.test.junit5:1.3.0',
];
const COMPILE_ONLY = ['org.apiguardian:apiguardian-api:1.1.2', 'org.osgi:osgi.core:8.0.0'];
const TEST_RUNTIME = [
  'org.junit.jupiter:junit-jupiter-engine:5.13.4',
  'org.junit.jupiter:junit-jupiter-params:5.13.4',
  'org.junit.platform:junit-platform-engine:1.13.4',
  'org.junit.platform:junit-platform-launcher:1.13.4',
];

export default generatorOf<IntegrationTestOptions>(async (tree, options) => {
  const workspaceOptions = { ...(await ensurePlugin(tree)), offline: true };
  const { directory, project } = await newProjectAt(tree, options.directory, workspaceOptions);
  const names = namesFor(posix.basename(directory), options);
  const { projects } = await openWorkspace(tree.root, workspaceOptions);
  const visible = projects.filter(
    (it) => project.bndWorkspace === undefined || it.bndWorkspace === project.bndWorkspace,
  );
  const tested = rootsOf(visible, undefined, options.bundles ?? []);
  if (tested.length === 0)
    fail('invalid-option', 'the workspace has no bundle to test', {
      help: 'make one with `nx g nx-bnd:bundle`, or name one of a repository with --bundles',
    });
  const makerOf = (name: string): typeof project | undefined =>
    visible.find(({ bundles }) => bundles.some(({ symbolicName }) => symbolicName === name));
  const built = tested.filter(makerOf);
  const framework = FRAMEWORKS[options.framework ?? 'felix'];
  const variables = {
    ...names,
    ...layoutOf(project),
    packagePath: names.packageName.replaceAll('.', '/'),
    tested,
    service: built.map((name) => serviceOf(makerOf(name)!)).find(Boolean),
    framework: framework.symbolicName,
    buildpath: listed([...built, ...TEST_API, ...COMPILE_ONLY]),
    requirements: listed(tested.map((id) => `bnd.identity;id=${id}`)),
    libraries: listed([framework.coordinate, ...COMPONENT_RUNTIME, ...TEST_API, ...TEST_RUNTIME]),
  };
  const overwriteStrategy = OverwriteStrategy.ThrowIfExisting;
  generateFiles(tree, join(__dirname, 'files'), directory, variables, { overwriteStrategy });
  if (!tree.exists(`${directory}/.gitignore`)) tree.write(`${directory}/.gitignore`, ignoredOutputs(project));
});
