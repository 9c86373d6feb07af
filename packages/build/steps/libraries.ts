import type { Report } from '@nx-bnd/diagnostics';
import { isFolder } from '@nx-bnd/files';
import type { ClasspathEntry, ProjectOutline, SourceSet } from '@nx-bnd/project';
import type { Batch } from '../batch';
import { antMatcher, librarySet } from '../bundle/listed-content';
import { compileSet, type Compiled } from '../compile/compile';
import type { CompileRequest } from '../compile/sources';

/** What the compile step compiles, in order: the main sources, and each other library of a plug-in. */
export function compiledSets(project: ProjectOutline): SourceSet[] {
  const libraries = project.listedContent?.libraries ?? [];
  return libraries.length > 0 ? libraries.map((it) => librarySet(project, it)) : [project.main];
}

/** Each set compiles alone, against those before it, so that two may have classes of one name. */
export async function compileSets(request: CompileRequest, batch: Batch, report: Report): Promise<Compiled> {
  const { project } = request;
  const earlier: ClasspathEntry[] = [];
  const results: Compiled[] = [];
  for (const [position, set] of compiledSets(project).entries()) {
    const isExcluded = await antMatcher(project.listedContent?.libraries[position]?.excludes ?? []);
    const classpath = [...earlier, ...request.classpath];
    const compiled = await compileSet({ ...request, set, classpath, isExcluded }, batch, report);
    if (!compiled.ok) return compiled;
    results.push(compiled);
    if (isFolder(set.classes)) earlier.push({ path: set.classes });
  }
  return {
    ...(results.find(({ isUpToDate }) => !isUpToDate) ?? results[0]),
    sources: results.reduce((sum, { sources }) => sum + sources, 0),
  };
}
