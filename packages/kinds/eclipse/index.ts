import { join, relative } from 'node:path';
import { isFile, isInside, readText } from '@nx-bnd/files';
import { portablePath } from '@nx-bnd/instructions';
import { MANIFEST_PATH } from '@nx-bnd/osgi';
import type { ProjectKind } from '../kind';
import { readPlugin } from './read-plugin';

/** Where Maven, Gradle and Eclipse keep a manifest that is a project's content or output. */
const CONTENT_FOLDER = /(^|\/)(src\/[^/]+\/resources|target|build\/(classes|resources|tmp)|bin|bin_test)(\/|$)/;

/** An Eclipse plug-in: a written manifest, and a `build.properties`. */
export const eclipseKind: ProjectKind = {
  name: 'pde',
  markers: [MANIFEST_PATH],
  conventions: {
    content: 'whole',
    bringsDependencies: false,
    passesOnClasspath: true,
    competesWithReleases: false,
    missingPackageHelp: 'import it in the manifest',
  },
  nests: false,
  fileIn({ folder }) {
    const manifest = join(folder, MANIFEST_PATH);
    return isFile(manifest) && /^Bundle-SymbolicName:/im.test(readText(manifest).text) ? manifest : undefined;
  },
  isMisplaced: ({ folder, cnf }, { root }) =>
    (cnf !== undefined && isInside(cnf, folder)) || CONTENT_FOLDER.test(portablePath(relative(root, folder))),
  read: async ({ folder }, _overrides, options, report) => readPlugin(folder, options, report),
};
