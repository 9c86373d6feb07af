import { join, posix, resolve } from 'node:path';
import { generateFiles } from '@nx/devkit';
import { BuildContext, openWorkspace } from '@nx-bnd/build';
import { displayPath, fail, info } from '@nx-bnd/diagnostics';
import { findJdk } from '@nx-bnd/jdk';
import { ensurePlugin, generatorOf } from '@nx-bnd/nx';
import type { Project } from '@nx-bnd/project';
import { environmentName } from '@nx-bnd/resolver';
import { areAtHand } from '../bundle/libraries';
import { checkedSymbolicName } from '../bundle/names';

interface ApplicationOptions {
  readonly directory: string;
  readonly bundles?: readonly string[];
  readonly framework?: keyof typeof FRAMEWORKS;
}

const FRAMEWORKS = {
  felix: {
    symbolicName: 'org.apache.felix.framework',
    coordinate: 'org.apache.felix:org.apache.felix.framework:7.0.5',
  },
  equinox: { symbolicName: 'org.eclipse.osgi', coordinate: 'org.eclipse.platform:org.eclipse.osgi:3.23.200' },
};

/** The resolver takes these only if a bundle has components. */
const COMPONENT_RUNTIME = [
  'org.apache.felix:org.apache.felix.scr:2.2.12',
  'org.osgi:org.osgi.service.component:1.5.1',
  'org.osgi:org.osgi.util.function:1.2.0',
  'org.osgi:org.osgi.util.promise:1.3.0',
];

export default generatorOf<ApplicationOptions>(async (tree, options, report) => {
  const folder = resolve(tree.root, options.directory.replaceAll('\\', '/'));
  const directory = displayPath(folder, tree.root);
  if (/^\.\.?(\/|$)/.test(directory))
    fail('invalid-option', `${options.directory} is not a folder below the workspace's root`, {
      help: 'name one like apps/shop',
    });
  const name = posix.basename(directory);
  if (tree.exists(`${directory}/${name}.bndrun`))
    fail('invalid-option', `${directory}/${name}.bndrun exists already`, { help: 'choose another folder' });

  const workspace = await openWorkspace(tree.root, { ...(await ensurePlugin(tree)), offline: true });
  const project = workspace.projects.find((it) => it.folder === folder);
  const names = rootsOf(workspace.projects, project, options.bundles ?? []);
  if (names.length === 0)
    report(
      info('nothing-required', 'the workspace has no bundle yet', {
        help: 'add bnd.identity;id=NAME to -runrequires once it has one',
      }),
    );

  const framework = FRAMEWORKS[options.framework ?? 'felix'];
  const libraries = [framework.coordinate, ...COMPONENT_RUNTIME];
  const repositories = await new BuildContext(workspace, () => {}).repositories(project);
  const hasLibraries = await areAtHand(repositories, libraries);
  if (!hasLibraries && repositories.all.length === 0)
    report(
      info('run-framework', `no repository is configured, so ${framework.symbolicName} cannot be found yet`, {
        help: `run \`nx g nx-bnd:init --repository=URL\`, and for a Maven repository add \`-runlibraries: ${libraries.join(', ')}\``,
      }),
    );

  const list = (items: readonly string[]): string => items.map((item) => ` \\\n  ${item}`).join(',');
  generateFiles(tree, join(__dirname, 'files'), directory, {
    name,
    framework: framework.symbolicName,
    environment: environmentName(findJdk()?.feature ?? 17),
    requirements: list(names.map((id) => `bnd.identity;id=${id}`)),
    libraries: hasLibraries ? list(libraries) : '',
  });
  if (!project && !tree.exists(`${directory}/.gitignore`)) tree.write(`${directory}/.gitignore`, '/generated/\n');
});

/** The symbolic names for `-runrequires`. */
function rootsOf(projects: readonly Project[], own: Project | undefined, given: readonly string[]): string[] {
  const namesOf = ({ bundles }: Project): string[] => bundles.map(({ symbolicName }) => symbolicName);
  if (given.length > 0)
    return given.flatMap((name) => {
      const project = projects.find((it) => it.name === name);
      return project ? namesOf(project) : [checkedSymbolicName(name)];
    });
  const needed = new Set(projects.flatMap(({ dependencies }) => dependencies.map(({ project }) => project)));
  return (own ? [own] : projects.filter((project) => !needed.has(project))).flatMap(namesOf);
}
