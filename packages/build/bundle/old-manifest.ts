import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { displayPath, info, type Report } from '@nx-bnd/diagnostics';
import { isFile } from '@nx-bnd/files';
import { MANIFEST_PATH, parseManifest, splitList } from '@nx-bnd/osgi';
import { classFolders, type Project } from '@nx-bnd/project';

/** The manifest and the component descriptions that a bundle plugin has left among another tool's classes. */
export function earlierAnalysis(project: Project, root: string, report: Report): Set<string> {
  const isResource = (path: string): boolean => isFile(join(project.folder, 'src/main/resources', path));
  const files = classFolders(project, root).flatMap((folder) => {
    const file = join(folder, MANIFEST_PATH);
    if (!isFile(file) || isResource(MANIFEST_PATH)) return [];
    const { main } = parseManifest(readFileSync(file), file);
    if (!main.has('Bundle-ManifestVersion')) return [];
    report(
      info('old-manifest', `${displayPath(file, root)} is from an earlier build, and is left out`, {
        file: project.file,
        help: 'write the headers that you want in the instructions',
      }),
    );
    const components = splitList(main.get('Service-Component')).filter((path) => !isResource(path));
    return [file, ...components.map((path) => join(folder, path))];
  });
  return new Set(files);
}
