import { join, relative } from 'node:path';
import { isFile, isInside, readText } from '@nx-bnd/files';
import { portablePath } from '@nx-bnd/instructions';
import { MANIFEST_PATH } from '@nx-bnd/osgi';
import { leniently, type Conventions } from '@nx-bnd/project';
import type { ProjectKind } from '../kind';
import { BUILDPATH_HELP } from '../shared/bnd-file';
import { BND_FILE } from '../shared/find-cnf';
import { BUILD_PROPERTIES, ProjectFiles } from './project-files';
import { CATEGORY_FILE, FEATURE_FILE, productsIn, readFeature, readSite } from './read-assembly';
import { readCalculatedPlugin, readPlugin } from './read-plugin';
import { TychoBuild } from './tycho';

const PDE_BND = 'pde.bnd';

/** Where Maven, Gradle and Eclipse keep a manifest that is a project's content or output. */
const CONTENT_FOLDER = /(^|\/)(src\/[^/]+\/resources|target|build\/(classes|resources|tmp)|bin|bin_test)(\/|$)/;

const conventions: Conventions = {
  content: 'whole',
  bringsDependencies: false,
  passesOnClasspath: true,
  competesWithReleases: false,
  missingPackageHelp: 'import it in the manifest',
};

function fileWith(folder: string, name: string, text?: RegExp): string | undefined {
  const file = join(folder, name);
  return isFile(file) && (text?.test(readText(file).text) ?? true) ? file : undefined;
}

/** Its POM has bnd calculate the manifest, and the one in `META-INF` is a copy for the IDE. */
function isBuiltByMaven(folder: string): boolean {
  const pom = fileWith(folder, 'pom.xml', /(maven-bundle|bnd-maven)-plugin|<packaging>\s*bundle\s*</);
  return pom !== undefined && !fileWith(folder, 'pom.xml', /<packaging>\s*eclipse-/);
}

const common = {
  conventions,
  nests: false,
  isMisplaced: ({ folder, cnf }, { root }) =>
    (cnf !== undefined && isInside(cnf, folder)) || CONTENT_FOLDER.test(portablePath(relative(root, folder))),
  isModule({ folder }, { root }) {
    if (!fileWith(folder, BUILD_PROPERTIES)) return false;
    let isModule = false;
    leniently(() => (isModule = new TychoBuild(new ProjectFiles(folder, undefined, () => undefined), root).isModule));
    return isModule;
  },
} satisfies Partial<ProjectKind>;

/** A plug-in with a written manifest. Where it has a `bnd.bnd` too, `build.properties` decides. */
const pluginKind: ProjectKind = {
  ...common,
  name: 'pde',
  markers: [MANIFEST_PATH],
  fileIn({ folder, givenFile }) {
    const manifest = givenFile ? undefined : fileWith(folder, MANIFEST_PATH, /^Bundle-SymbolicName:/im);
    if (manifest === undefined || isBuiltByMaven(folder)) return undefined;
    const isPlugin = !fileWith(folder, BND_FILE) || fileWith(folder, BUILD_PROPERTIES, /^\s*bin\.includes\b/m);
    return isPlugin ? manifest : undefined;
  },
  read: ({ folder }, _overrides, options, report) => readPlugin(folder, options, report),
};

const calculatedPluginKind: ProjectKind = {
  ...common,
  name: 'pde',
  markers: [PDE_BND],
  conventions: { ...conventions, missingPackageHelp: BUILDPATH_HELP },
  fileIn: ({ folder, givenFile }) => (givenFile ? undefined : fileWith(folder, PDE_BND)),
  read: ({ folder, file }, _overrides, options, report) => readCalculatedPlugin(folder, file, options, report),
};

const featureKind: ProjectKind = {
  ...common,
  name: 'feature',
  markers: [FEATURE_FILE],
  // Karaf has files of this name too, whose root is <features>.
  fileIn: ({ folder, givenFile }) =>
    givenFile || fileWith(folder, BND_FILE)
      ? undefined
      : fileWith(folder, FEATURE_FILE, /^(?![^]*<features\b)[^]*<feature\s/),
  read: async ({ folder }, _overrides, options, report) => readFeature(folder, options, report),
};

const siteKind: ProjectKind = {
  ...common,
  name: 'p2',
  markers: [CATEGORY_FILE],
  fileIn({ folder, givenFile }) {
    if (givenFile || fileWith(folder, BND_FILE)) return undefined;
    const isForProducts = (): boolean => !!fileWith(folder, 'pom.xml', /<packaging>\s*eclipse-repository/);
    return fileWith(folder, CATEGORY_FILE, /<site\b/) ?? (isForProducts() ? productsIn(folder)[0] : undefined);
  },
  read: async ({ folder, file }, _overrides, options, report) => readSite(folder, file, options, report),
};

export const eclipseKinds: readonly ProjectKind[] = [calculatedPluginKind, pluginKind, featureKind, siteKind];
