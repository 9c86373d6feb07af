import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { hasErrors } from '@nx-bnd/diagnostics';
import { ifPossible, listFiles, statOf, writeAtomically } from '@nx-bnd/files';
import type { Project } from '@nx-bnd/project';

/** What an inference depends on, besides the files that Nx found for it. */
interface Evidence {
  /** A change of the file, or of the folder's own list, counts. */
  readonly shallow: readonly string[];
  /** Folders in which any change counts. */
  readonly deep: readonly string[];
  /** Folders of sources, where it only matters that they exist. */
  readonly present: readonly string[];
  readonly variables: readonly string[];
}

interface Memo<T> {
  /** Holds the digest of nx-bnd's code, so the format needs no version of its own. */
  readonly key: string;
  readonly evidence: Evidence;
  readonly digest: string;
  readonly value: T;
}

/** A file this young can change again without a new time stamp. */
const SETTLED_AFTER_MS = 2000;

/**
 * Spares reading every project's instructions for each Nx command. No cache key rests on this:
 * `fingerprint.ts` reads them afresh before tasks run. `nx reset` deletes it.
 * The graph is right without a memo, so one that cannot be read or written is no error.
 */
export async function memoized<T>(
  root: string,
  files: readonly string[],
  circumstances: unknown,
  infer: () => Promise<{ value: T; projects: readonly Project[] }>,
): Promise<T> {
  const file = resolve(root, process.env.NX_WORKSPACE_DATA_DIRECTORY ?? '.nx/workspace-data', 'nx-bnd.json');
  const key = sha1([root, files, circumstances]);
  const memo = ifPossible(() => JSON.parse(readFileSync(file, 'utf8')) as Memo<T>);
  if (memo?.key === key && ifPossible(() => observe(memo.evidence).digest) === memo.digest) return memo.value;

  const start = Date.now();
  const { value, projects } = await infer();
  if (projects.every(isRepeatable))
    ifPossible(() => {
      const evidence = evidenceOf(
        projects,
        files.map((it) => join(root, it)),
      );
      const { digest, lastChange } = observe(evidence);
      if (lastChange < start - SETTLED_AFTER_MS)
        writeAtomically(file, JSON.stringify({ key, evidence, digest, value } satisfies Memo<T>));
    });
  return value;
}

/** The instructions themselves are among the inputs of `compile`, and may come from a URL. */
function isRepeatable({ diagnostics, inputs }: Project): boolean {
  return !hasErrors(diagnostics) && [...inputs.generate, ...inputs.compile].every(({ kind }) => kind !== 'untracked');
}

function evidenceOf(projects: readonly Project[], files: readonly string[]): Evidence {
  const present = new Set(projects.flatMap(({ main, test }) => [...main.sources, ...test.sources]));
  // `-sub` lists a project's folder.
  const shallow = new Set([...files, ...projects.map(({ folder }) => folder)]);
  const [deep, variables] = [new Set<string>(), new Set<string>()];
  for (const input of projects.flatMap((project) => Object.values(project.inputs).flat())) {
    if (input.kind === 'env') variables.add(input.name);
    else if (input.kind === 'file') shallow.add(input.path);
    else if (input.kind === 'folder' && !present.has(input.path)) deep.add(input.path);
  }
  return { shallow: [...shallow], deep: [...deep], present: [...present], variables: [...variables] };
}

function observe({ shallow, deep, present, variables }: Evidence): { digest: string; lastChange: number } {
  const exists = (path: string): boolean => statOf(path) !== undefined;
  const below = deep.filter(exists).flatMap((folder) => [folder, ...listFiles(folder).map((it) => join(folder, it))]);
  const stats = [...shallow, ...below].map(statOf);
  const stamps = stats.map((it) => it && [it.ino, it.size, it.ctimeMs]);
  return {
    digest: sha1([below, stamps, present.map(exists), variables.map((name) => process.env[name])]),
    lastChange: stats.reduce((last, it) => Math.max(last, it?.ctimeMs ?? 0), 0),
  };
}

function sha1(value: unknown): string {
  return createHash('sha1').update(JSON.stringify(value)).digest('hex');
}
