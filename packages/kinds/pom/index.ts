import { join, resolve } from 'node:path';
import { isFile, isInside, readText } from '@nx-bnd/files';
import type { Reactor } from '@nx-bnd/maven';
import type { ProjectRequest } from '@nx-bnd/project';
import type { ProjectKind } from '../kind';
import { BND_FILE, CnfFinder } from '../shared/find-cnf';

const POM = 'pom.xml';

/** A Maven module. Which POMs are modules shows only when they are read together, so this takes none until `prepare`. */
export const pomKind: ProjectKind = {
  name: 'pom',
  markers: [POM],
  conventions: {
    content: 'whole',
    bringsDependencies: true,
    passesOnClasspath: true,
    competesWithReleases: false,
    missingPackageHelp: 'add a <dependency> that holds it to the POM',
  },
  nests: true,
  fileIn: () => undefined,
  read: () => Promise.reject(new Error('the POMs have not been read')),
  async prepare(requests, { root, options, lockMode, start }) {
    const finder = new CnfFinder(root);
    const folderOf = (it: ProjectRequest): string => resolve(root, typeof it === 'string' ? it : it.folder);
    const isInBndWorkspace = (folder: string): boolean =>
      finder.cnfAbove(folder) !== undefined && isFile(join(folder, BND_FILE));
    // In cnf, or beside it without modules, a POM only lists libraries, for a repository or for an update bot.
    const isListing = (folder: string): boolean => {
      const cnf = finder.cnfAround(folder);
      if (cnf === undefined || isInside(cnf, folder)) return cnf !== undefined;
      return finder.cnfIn(folder) !== undefined && !readText(join(folder, POM)).text.includes('<module>');
    };
    const mayBeModule = (folder: string): boolean =>
      isFile(join(folder, POM)) && !isInBndWorkspace(folder) && !isListing(folder);
    const configured = new Set(requests.filter(isConfiguredByHand(root)).map(folderOf));
    const named = [...requests.filter((it) => typeof it !== 'string').map(folderOf), ...(start ? [start] : [])];
    const folders = [...new Set([...requests.map(folderOf), ...named])].filter(mayBeModule);
    if (folders.every((folder) => configured.has(folder))) return undefined;
    const { Reactor } = await import('@nx-bnd/maven');
    const reactor = await Reactor.read({ root, options, lockMode, folders, named: named.filter(mayBeModule) });
    const isSearch = requests.some((it) => typeof it === 'string') || start !== undefined;
    return {
      kind: kindOf(reactor, (folder) => !configured.has(folder) && isInside(root, folder)),
      // A search passes over folders such as `build`, where an aggregator may yet list a module.
      folders: isSearch ? [...reactor.members.keys()].filter((folder) => isInside(root, folder)) : [],
    };
  },
};

/** An executor's options or `--classes` that describe a project by a `.bnd` file. Its POM then plays no part. */
function isConfiguredByHand(root: string): (request: ProjectRequest) => boolean {
  return (request) => {
    if (typeof request === 'string') return false;
    const { bndFile, instructions, ...others } = request.overrides;
    const hasOthers = Object.values(others).some((it) => it !== undefined);
    return !!bndFile || !!instructions || (hasOthers && isFile(resolve(root, request.folder, BND_FILE)));
  };
}

function kindOf(reactor: Reactor, mayTake: (folder: string) => boolean): ProjectKind {
  const isTaken = (folder: string): boolean =>
    mayTake(folder) && (reactor.isProject(folder) || reactor.hidden.has(folder));
  return {
    ...pomKind,
    fileIn: ({ folder, givenFile }) => (givenFile === undefined && isTaken(folder) ? join(folder, POM) : undefined),
    isMisplaced: ({ folder }) => reactor.hidden.has(folder),
    async read({ folder }, _overrides, options, report) {
      const { describeModule } = await import('@nx-bnd/maven');
      return describeModule(reactor, folder, options, report);
    },
  };
}
