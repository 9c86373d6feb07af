import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { isFolder, remembered } from '@nx-bnd/files';
import { evaluate, type Settings } from '@nx-bnd/instructions';
import { dryScope, leniently, type Project } from '@nx-bnd/project';
import { bndReasons } from '../bndlib/reasons';
import { STEPS } from '../steps/table';
import { upstreamOf } from './fingerprints';

const PACKAGE_KEYS = ['Export-Package', 'Private-Package', '-privatepackage', '-includepackage', '-testpackages'];
const RESOURCE_KEYS = ['-includeresource', 'Include-Resource'];
/** These take whatever they like from the class path. */
const FREE_KEY =
  /^(\[.*\])?(-(conditionalpackage|wab|wablib|classpath|pom|jpms-[a-z-]+|make|conduit|extension|cdiannotations)|Conditional-Package|Embed-Dependency)(\.|\+|$)/;

/** What a project's instructions take from its class path, as far as they tell without it. */
interface Takings {
  /** The starts of the names of the packages. An empty one stands for any. */
  readonly prefixes: readonly string[];
  readonly takesAnything: boolean;
}

function takingsIn(settings: Settings): Takings {
  const patterns = PACKAGE_KEYS.flatMap((key) => settings.decorated(key)).filter(({ name }) => !name.startsWith('!'));
  const resources = RESOURCE_KEYS.flatMap((key) => settings.decorated(key));
  return {
    // `a.*` also matches `a`, and what stands before `?` or `|` in a pattern is optional.
    prefixes: patterns.map(({ name }) =>
      /[?|{]|:i$/.test(name) ? '' : /^=?([\w.]*)/.exec(name)![1].replace(/\.$/, ''),
    ),
    takesAnything:
      settings.keys().some((key) => FREE_KEY.test(key) && !/^(false)?$/.test(settings.get(key)?.trim() ?? '')) ||
      resources.some(({ name, params }) => [name, ...params.values()].some((text) => /@|\.(jar|zip)\b/.test(text))),
  };
}

export function isGenerated({ outputs }: Project): boolean {
  return STEPS.compile.covers.some((step) => outputs[step].length > 0);
}

/** Tells, before anything is built, whether a project's bundles may hold bytes of another project's. */
export class Copying {
  private readonly takings = new Map<Project, Takings>();
  private readonly children = new Map<string, string[]>();

  mayCopy(project: Project): boolean {
    if (project.dependencies.length === 0) return false;
    if (project.overrides.classes || project.requests.bundle.some(({ offer }) => offer)) return true;
    if (project.dependencies.some(({ step }) => step === 'bundle')) return true;
    const { prefixes, takesAnything } = this.takingsOf(project);
    if (takesAnything || prefixes.length === 0) return takesAnything;
    const direct = project.dependencies.filter(({ step }) => step === 'compile');
    const others = project.conventions.bringsDependencies ? upstreamOf(direct) : direct.map((it) => it.project);
    return others.some((other) => prefixes.some((prefix) => this.mayHold(other, prefix)));
  }

  private takingsOf(project: Project): Takings {
    return remembered(this.takings, project, () => {
      // What another tool or another dialect takes is not told by these instructions.
      if (project.assembly || project.module || bndReasons(project).length > 0)
        return { prefixes: [], takesAnything: true };
      const all = (project.listedContent ? [] : project.bundles).map(({ instructions }) => {
        let takings: Takings = { prefixes: [], takesAnything: true };
        leniently(() => (takings = takingsIn(evaluate(instructions, { scope: dryScope() }, () => undefined))));
        return takings;
      });
      return { prefixes: all.flatMap((it) => it.prefixes), takesAnything: all.some((it) => it.takesAnything) };
    });
  }

  private mayHold(project: Project, prefix: string): boolean {
    const { prefixes, takesAnything } = this.takingsOf(project);
    const { main, overrides, listedContent } = project;
    if (takesAnything || overrides.classes || listedContent || isGenerated(project)) return true;
    if (prefixes.some((own) => own.startsWith(prefix) || prefix.startsWith(own))) return true;
    return [...main.sources, ...main.resources].some((folder) => this.hasFolder(folder, prefix.split('.')));
  }

  /** The last name may be just the start of a folder's. */
  private hasFolder(parent: string, [name, ...rest]: readonly string[]): boolean {
    const names = remembered(this.children, parent, () => (isFolder(parent) ? readdirSync(parent) : []));
    return rest.length === 0
      ? names.some((it) => it.startsWith(name))
      : names.includes(name) && this.hasFolder(join(parent, name), rest);
  }
}
