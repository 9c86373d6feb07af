import { bndWorkspaceKind } from './bnd-workspace';
import { eclipseKinds } from './eclipse';
import type { ProjectKind } from './kind';
import { plainKind } from './plain';

/** The first that recognises a folder takes it. */
export const KINDS: readonly ProjectKind[] = [bndWorkspaceKind, ...eclipseKinds, plainKind];

/** The files by which projects are found, each from its project's folder. */
export const MARKERS: readonly string[] = [...new Set(KINDS.flatMap(({ markers }) => markers))];
