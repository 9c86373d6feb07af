import { dirname } from 'node:path';
import type { ProjectKind } from '../kind';
import { bndFileIn, BUILDPATH_HELP, readBndFile } from '../shared/bnd-file';
import { BND_FILE } from '../shared/find-cnf';

/** A `bnd.bnd` in a folder beside `cnf/build.bnd`. */
export const bndWorkspaceKind: ProjectKind = {
  name: 'bnd',
  markers: [BND_FILE],
  conventions: {
    content: 'selected',
    bringsDependencies: false,
    passesOnClasspath: false,
    competesWithReleases: true,
    missingPackageHelp: BUILDPATH_HELP,
  },
  nests: false,
  fileIn: (candidate) => (candidate.cnf === undefined ? undefined : bndFileIn(candidate)),
  isMisplaced: ({ folder }, finder) => finder.cnfIn(dirname(folder)) === undefined,
  read: readBndFile,
};
