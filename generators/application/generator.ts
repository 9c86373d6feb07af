import { join, posix, resolve } from 'node:path';
import { generateFiles } from '@nx/devkit';
import { BuildContext, openWorkspace } from '@nx-bnd/build';
import { displayPath, fail, info } from '@nx-bnd/diagnostics';
import { findJdk } from '@nx-bnd/jdk';
import { ensurePlugin, generatorOf } from '@nx-bnd/nx';
import { environmentName } from '@nx-bnd/resolver';
import { areAtHand } from '../bundle/libraries';
import { COMPONENT_RUNTIME, FRAMEWORKS, listed, rootsOf } from './runtime';

interface ApplicationOptions {
  readonly directory: string;
  readonly bundles?: readonly string[];
  readonly framework?: keyof typeof FRAMEWORKS;
}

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

  generateFiles(tree, join(__dirname, 'files'), directory, {
    name,
    framework: framework.symbolicName,
    environment: environmentName(findJdk()?.feature ?? 17),
    requirements: listed(names.map((id) => `bnd.identity;id=${id}`)),
    libraries: hasLibraries ? listed(libraries) : '',
  });
  if (!project && !tree.exists(`${directory}/.gitignore`)) tree.write(`${directory}/.gitignore`, '/generated/\n');
});
