import { basename, dirname, relative, sep } from 'node:path';
import type { TaskResult } from '@nx-bnd/build';
import { isInside, isTemporaryName } from '@nx-bnd/files';
import type { Input } from '@nx-bnd/instructions';
import { MARKERS, upwardsFrom } from '@nx-bnd/kinds';
import type { Workspace } from '@nx-bnd/project';

/** These may make a project, or belong to an application, without being any step's input yet. */
const DESCRIBES_BUILD = /^(nx\.json|nx-bnd\.lock|index\.xml(\.gz)?)$|\.(bnd|bndrun|mvn|jar)$/;
const MARKER_NAMES = new Set(MARKERS.map((path) => basename(path)));
/** Editors keep such files beside the one that is open. */
const EDITORS_OWN = /^[.#].*(\.sw.|#)$|^\.#|~$|___jb_(tmp|old)___$|^4913$/;

const pathsIn = (inputs: readonly Input[]): string[] => inputs.flatMap((it) => ('path' in it ? [it.path] : []));

/** Which paths bear on a workspace's build. It follows from what the steps declare, and from what they have read. */
export class Interests {
  private readonly inputs: ReadonlySet<string>;
  private readonly aboveInputs = new Set<string>();
  private readonly outputs: ReadonlySet<string>;
  /** The folders of the projects in which an annotation processor may read any file. */
  private readonly readWhole: ReadonlySet<string>;

  constructor(
    readonly workspace: Workspace,
    results: readonly TaskResult[] = [],
  ) {
    const { projects } = workspace;
    const declared = projects.flatMap(({ inputs }) => Object.values(inputs).flat());
    this.inputs = new Set(pathsIn([...declared, ...results.flatMap(({ read = [] }) => read)]));
    for (const input of this.inputs)
      for (let folder = dirname(input); !this.aboveInputs.has(folder); folder = dirname(folder))
        this.aboveInputs.add(folder);
    this.outputs = new Set(
      projects.flatMap(({ folder, outputFolder, recordsFolder, outputs }) => [
        ...(isInside(outputFolder, folder) ? [] : [outputFolder]),
        recordsFolder,
        ...Object.values(outputs).flatMap((list) => list.map(({ path }) => path)),
      ]),
    );
    this.readWhole = new Set(results.filter((it) => it.readsProject).map(({ task }) => task.project.folder));
  }

  /** The inputs that watching the root does not reach. */
  get outside(): string[] {
    return [...this.inputs].filter((path) => !isInside(this.workspace.root, path));
  }

  /** Whether nothing at or below this path can matter. */
  ignores(path: string): boolean {
    const name = basename(path);
    if (isTemporaryName(name) || name.startsWith('.nx-bnd-') || EDITORS_OWN.test(name)) return true;
    if (this.inputs.has(path) || this.aboveInputs.has(path)) return false;
    for (const above of upwardsFrom(path)) {
      if (this.outputs.has(above)) return true;
      if (this.inputs.has(above)) return name === '.git';
    }
    const way = relative(this.workspace.root, path).split(sep);
    return way.some((it) => it.startsWith('.') || it === 'node_modules');
  }

  /** An application's or a test's own files, such as logs, must not start a build. */
  minds(path: string, isFolder: boolean): boolean {
    const name = basename(path);
    if (this.ignores(path)) return false;
    if (isFolder ? this.aboveInputs.has(path) : DESCRIBES_BUILD.test(name) || MARKER_NAMES.has(name)) return true;
    const above = [...upwardsFrom(path)];
    return (
      above.some((it) => this.inputs.has(it)) || (!name.endsWith('.log') && above.some((it) => this.readWhole.has(it)))
    );
  }
}
