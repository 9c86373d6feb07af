import { join } from 'node:path';
import {
  bytesEntry,
  fileEntry,
  jarBytes,
  openArchive,
  type Entries,
  type Entry,
  type JarOptions,
} from '@nx-bnd/archive';
import type { Report } from '@nx-bnd/diagnostics';
import { isFolder } from '@nx-bnd/files';
import { describeBundle, isOptional, Namespace, type Resource } from '@nx-bnd/osgi';
import { featureIn, featureUnit, unitRequirement, type Project } from '@nx-bnd/project';
import type { Artifact, FinishedMember } from '@nx-bnd/update-site';
import { listedFiles } from '../bundle/listed-content';
import { provides, wiringRequirements } from '../classpath/providers';
import { isInJdk } from '../classpath/target-platform';
import type { Part, Parts } from './parts';

function filesIn(folders: readonly string[], { outputFolder }: Project): Entries {
  const read = (folder: string): [string, Entry][] => [
    ...openArchive(folder, (name, path) => name.startsWith('.') || join(folder, path) === outputFolder).entries,
  ];
  return new Map(folders.filter(isFolder).toReversed().flatMap(read));
}

/** The folders of each library that goes into a project's source bundle. */
export function sourceRoots({ listedContent, main }: Project): Map<string, readonly string[]> {
  return new Map(listedContent?.libraries.map((it) => [it.name, it.sources]) ?? [['.', main.sources]]);
}

/** Gathers the artifacts of a p2 repository, each once. */
export class Contents {
  readonly artifacts = new Map<string, Artifact>();
  private readonly plugins: Part[] = [];

  constructor(
    private readonly site: Project,
    private readonly parts: Parts,
    private readonly options: JarOptions,
    private readonly report: Report,
  ) {}

  /** The part, and all that it includes. */
  async add(part: Part): Promise<void> {
    const key = `${part.unit} ${part.version}`;
    if (this.artifacts.has(key)) return;
    const isFeature = featureIn(part.unit) !== undefined;
    this.artifacts.set(key, { isFeature, jar: fileEntry(part.path) });
    if (part.sourceOf) {
      const entries = await (isFeature ? this.sourceFeature(part) : this.sourceBundle(part));
      this.artifacts.set(key, { isFeature, jar: bytesEntry(jarBytes(entries, this.options), part.unit) });
    } else if (isFeature) for (const member of await this.parts.inside(part, this.site)) await this.add(member.part);
    else this.plugins.push(part);
  }

  /** What the plug-ins need in order to resolve, as far as the workspace and the repositories have it. */
  async addDependencies(): Promise<void> {
    const resources: Resource[] = [];
    for (const [position, { project }] of this.plugins.entries()) {
      const describe = (): void => {
        for (const { path } of this.plugins.slice(resources.length))
          resources.push(describeBundle(openArchive(path).manifest!)!);
      };
      describe();
      for (const requirement of wiringRequirements(resources[position])) {
        if (isOptional(requirement) || isInJdk(requirement) || requirement.namespace === Namespace.identity) continue;
        if (resources.some((it) => provides(it, requirement))) continue;
        const found = await this.parts.find(requirement, project ?? this.site);
        if (found) await this.add(found);
        describe();
      }
    }
  }

  async addAllSources(): Promise<void> {
    for (const plugin of [...this.plugins]) {
      const source = await this.sourceOf(plugin, this.site);
      if (source) await this.add(source);
    }
  }

  private sourceOf({ unit, version, project }: Part, asker: Project): Promise<Part | undefined> {
    const feature = featureIn(unit);
    const source = feature ? featureUnit(`${feature}.source`) : `${unit}.source`;
    return this.parts.find(unitRequirement({ unit: source, version: project ? undefined : version }), asker);
  }

  private async sourceFeature({ unit, path, project, sourceOf }: Part): Promise<Entries> {
    const members: FinishedMember[] = [];
    for (const { part, element } of await this.parts.inside(sourceOf!, this.site)) {
      const source = await this.sourceOf(part, project!);
      if (source === undefined) continue;
      await this.add(source);
      members.push({ unit: source.unit, version: source.version, element });
    }
    return (await import('@nx-bnd/update-site')).sourceFeature(featureIn(unit)!, openArchive(path).entries, members);
  }

  private async sourceBundle(part: Part): Promise<Entries> {
    const project = part.project!;
    const roots = new Map([...sourceRoots(project)].map(([name, folders]) => [name, filesIn(folders, project)]));
    const list = project.listedContent?.sourceFiles;
    const others = list ? await listedFiles(project, list, 'src.includes', this.report) : new Map<string, Entry>();
    return (await import('@nx-bnd/update-site')).sourceBundle(openArchive(part.path), roots, others);
  }
}
