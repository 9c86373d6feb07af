import { createHash } from 'node:crypto';
import { sep } from 'node:path';
import type { TargetConfiguration } from '@nx/devkit';
import { displayPath, type Place } from '@nx-bnd/diagnostics';
import { remembered } from '@nx-bnd/files';
import type { Input } from '@nx-bnd/instructions';

export type NxInput = NonNullable<TargetConfiguration['inputs']>[number];

/** From the root with forward slashes, or undefined for a path outside it. Both must be absolute and normalised. */
export function workspacePath(root: string, path: string): string | undefined {
  if (path === root) return '.';
  const prefix = root.endsWith(sep) ? root : root + sep;
  return path.startsWith(prefix) ? path.slice(prefix.length).replaceAll(sep, '/') : undefined;
}

/** Nx's daemon does not watch these, so it would hash their old content. */
const UNWATCHED = /(^|\/)(node_modules|\.git|\.nx|\.yarn)(\/|$)/;

export function isUnwatched(path: string): boolean {
  return UNWATCHED.test(path);
}

function escapeGlob(path: string): string {
  return path.replace(/[\\*?[\]{}()!]/g, '\\$&');
}

/** The glob that makes Nx hash a file or folder, unless Nx cannot. */
export function filesetOf(root: string, input: Extract<Input, { path: string }>): string | undefined {
  const path = workspacePath(root, input.path);
  if (path === undefined || isUnwatched(path)) return undefined;
  if (path === '.') return '{workspaceRoot}/**/*';
  return `{workspaceRoot}/${escapeGlob(path)}${input.kind === 'folder' ? '/**/*' : ''}`;
}

const variablesByRoot = new Map<string, string>();

/** Holds a digest of what a project reads and Nx cannot see. `fingerprint.ts` sets it before each run. */
export function fingerprintVariable(projectRoot: string): string {
  const digest = (): string => createHash('sha1').update(projectRoot).digest('hex').slice(0, 12).toUpperCase();
  return remembered(variablesByRoot, projectRoot, () => `NX_BND_INPUTS_${digest()}`);
}

/** Holds the time at which the run began, just before Nx hashed its inputs. */
export const RUN_START_VARIABLE = 'NX_BND_RUN_START';

/** A digest of the step's facts, or a value that no cache has seen where a restore would do harm. See `restore-guard.ts`. */
export function restoreVariable(projectRoot: string, step: string): string {
  return `${fingerprintVariable(projectRoot)}_${step.toUpperCase().replaceAll('-', '_')}`;
}

/** Every file of the project that git does not ignore, but for `excluded` and what is below them. */
export function projectFiles(folder: string, excluded: readonly string[]): NxInput[] {
  const below = excluded.flatMap((path) => workspacePath(folder, path) ?? []).filter((path) => path !== '.');
  const outermost = [...new Set(below)].filter((path) => !below.some((other) => path.startsWith(`${other}/`)));
  const globs = outermost.map(escapeGlob).flatMap((path) => [path, `${path}/**/*`]);
  return ['{projectRoot}/**/*', ...globs.map((glob) => `!{projectRoot}/${glob}`)];
}

/** Nx's form of `inputs`. Git-ignored files count; what Nx cannot hash is left out. */
export function toNxInputs(root: string, inputs: readonly Input[]): NxInput[] {
  const filesets = new Set<string>();
  const variables = new Set<string>();
  for (const input of inputs) {
    if (input.kind === 'env') variables.add(input.name);
    const fileset = 'path' in input ? filesetOf(root, input) : undefined;
    if (fileset !== undefined) filesets.add(fileset);
  }
  return [
    ...[...filesets].map((fileset) => ({ fileset, includeIgnored: true })),
    ...[...variables].map((env) => ({ env })),
    // Otherwise every npm package of the workspace would count.
    { externalDependencies: [] },
  ];
}

/** Keeps a folder that is read whole, such as that of an Eclipse project, from hashing what is built into it. */
export function withoutOutputs(root: string, inputs: readonly Input[], outputs: readonly string[]): NxInput[] {
  const isRead = (path: string): boolean =>
    inputs.some((input) => input.kind === 'folder' && (workspacePath(input.path, path) ?? '.') !== '.');
  return outputs.filter(isRead).flatMap((path) => {
    const globs = [filesetOf(root, { kind: 'file', path }), filesetOf(root, { kind: 'folder', path })];
    return globs.flatMap((glob) => (glob === undefined ? [] : [{ fileset: `!${glob}`, includeIgnored: true }]));
  });
}

/** Nx's form of an output. */
export function toNxOutput(root: string, path: string, isPattern = false): string {
  const glob = escapeGlob(workspacePath(root, path) ?? displayPath(path, root));
  return `{workspaceRoot}/${isPattern ? glob.replace('\\*', '*') : glob}`;
}

/** Why a task with these inputs and outputs cannot be cached. Empty if it can. */
export function cacheObstacles(root: string, inputs: readonly Input[], outputs: readonly string[] = []): string[] {
  const where = ({ file, line }: Place = {}): string =>
    file === undefined ? '' : ` (${[displayPath(file, root), line].filter(Boolean).join(':')})`;
  const untracked = inputs.flatMap((input) => (input.kind === 'untracked' ? [input.what + where(input.place)] : []));
  const writesOutside = outputs.some((path) => workspacePath(root, path) === undefined);
  return [...new Set(untracked), ...(writesOutside ? ['an output outside the workspace'] : [])];
}
