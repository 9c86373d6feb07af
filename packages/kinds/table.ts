import type { ProjectRequest } from '@nx-bnd/project';
import { bndWorkspaceKind } from './bnd-workspace';
import { eclipseKinds } from './eclipse';
import type { Opening, ProjectKind } from './kind';
import { plainKind } from './plain';
import { pomKind } from './pom';

/** The first that recognises a folder takes it. */
export const KINDS: readonly ProjectKind[] = [bndWorkspaceKind, ...eclipseKinds, pomKind, plainKind];

/** The files by which projects are found, each from its project's folder. */
export const MARKERS: readonly string[] = [...new Set(KINDS.flatMap(({ markers }) => markers))];

/** The kinds as they hold for these requests, and the requests with the folders that they lead to. */
export async function prepareKinds(
  given: readonly ProjectRequest[],
  opening: Opening,
): Promise<{ kinds: ProjectKind[]; requests: ProjectRequest[] }> {
  const prepared = await Promise.all(KINDS.map((kind) => kind.prepare?.(given, opening)));
  return {
    kinds: KINDS.map((kind, index) => prepared[index]?.kind ?? kind),
    requests: [...given, ...prepared.flatMap((it) => it?.folders ?? [])],
  };
}
