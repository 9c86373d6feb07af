import { dirname } from 'node:path';
import { displayPath, error, hasErrors, type Diagnostic } from '@nx-bnd/diagnostics';
import { LinkResolver, remembered } from '@nx-bnd/files';
import { VERSION_CONTROL, type Output } from '@nx-bnd/outputs';
import type { Project } from '@nx-bnd/project';

/** A path that outputs must leave alone. */
interface Claim {
  readonly path: string;
  readonly role: 'project' | 'sources' | 'input' | 'output';
  readonly project: Project;
  readonly output?: Output;
}

function* upwards(path: string): Generator<string> {
  for (let current = path, last = ''; current !== last; last = current, current = dirname(current)) yield current;
}

function* claimsOf(project: Project): Generator<Claim> {
  const { folder, file, main, test, inputs, outputs } = project;
  yield { path: folder, role: 'project', project };
  yield { path: file, role: 'input', project };
  for (const path of [main, test].flatMap(({ sources, resources }) => [...sources, ...resources]))
    yield { path, role: 'sources', project };
  for (const input of Object.values(inputs).flat())
    if ('path' in input) yield { path: input.path, role: 'input', project };
  for (const output of Object.values(outputs).flat())
    if (output.setting !== undefined) yield { path: output.path, role: 'output', project, output };
}

/** Tells, with links resolved, what lies at, below and above a path. */
class Claims {
  private readonly links = new LinkResolver();
  private readonly at = new Map<string, Claim[]>();
  private readonly atOrBelow = new Map<string, Claim[]>();

  constructor(
    private readonly root: string,
    projects: readonly Project[],
  ) {
    const claims = projects.flatMap((project) => [...claimsOf(project)]);
    for (const { path } of claims.filter(({ role }) => role === 'output'))
      this.atOrBelow.set(this.links.resolve(path), []);
    const holders = new Map<string, Claim[][]>();
    const holdersOf = (path: string): Claim[][] =>
      remembered(holders, path, () => {
        const above = dirname(path) === path ? [] : holdersOf(dirname(path));
        return this.atOrBelow.has(path) ? [...above, this.atOrBelow.get(path)!] : above;
      });
    for (const claim of claims) {
      const real = this.links.resolve(claim.path);
      remembered(this.at, real, () => []).push(claim);
      for (const list of holdersOf(real)) list.push(claim);
    }
  }

  /** Why the output cannot be there, as the end of a sentence about it. */
  clashOf(output: Output, project: Project): string | undefined {
    const real = this.links.resolve(output.path);
    const way = displayPath(real, this.links.resolve(this.root)).split('/');
    if (way.some((name) => VERSION_CONTROL.test(name))) return 'lies in a version control folder';
    const held = this.atOrBelow.get(real)!.find((it) => it.output !== output && !mayShare(output, it));
    if (held) return `${this.links.resolve(held.path) === real ? 'is' : 'holds'} ${this.describe(held, project)}`;
    const around = [...upwards(dirname(real))].flatMap((path) => this.at.get(path) ?? []);
    // A project whose own folder holds its sources has its outputs among them.
    const sources = around.find(({ role, path, project: owner }) => role === 'sources' && path !== owner.folder);
    return sources && `lies in ${this.describe(sources, project)}`;
  }

  private describe({ path, role, project: owner, output }: Claim, project: Project): string {
    const whose = owner === project ? 'this project' : owner.name;
    const what = {
      project: `the folder of ${whose}`,
      sources: `a source folder of ${whose}`,
      input: `an input of ${whose}`,
      output: `an output of ${whose}, set by ${output?.setting}`,
    }[role];
    return `${displayPath(path, this.root)}, ${what}`;
  }
}

/** Projects that share an output folder also share its folder of reports, where each keeps the others' files. */
function mayShare(output: Output, { output: other }: Claim): boolean {
  return [output, other].every((it) => it?.kind === 'folder' && it.setting === 'target-dir');
}

/** An error for each output that is or holds an input, a source folder, a project or another output. */
export function misplacedOutputs(root: string, projects: readonly Project[]): [Project, Diagnostic][] {
  const claims = new Claims(root, projects);
  return projects
    .filter(({ diagnostics }) => !hasErrors(diagnostics))
    .flatMap((project) =>
      Object.values(project.outputs)
        .flat()
        .flatMap((output): [Project, Diagnostic][] => {
          const clash = output.setting !== undefined && claims.clashOf(output, project);
          if (!clash) return [];
          const { file = project.file, line } = project.settings.definition(output.setting!) ?? {};
          const help = `set ${output.setting} to a ${output.setting === 'output' ? 'file' : 'folder'} of its own`;
          const message = `${displayPath(output.path, root)} is written by the build, but it ${clash}`;
          return [[project, error('output-folder', message, { file, line, help })]];
        }),
    );
}
