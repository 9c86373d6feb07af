import { readFileSync } from 'node:fs';
import { openArchive } from '@nx-bnd/archive';
import { error, warning, type Report } from '@nx-bnd/diagnostics';
import { parseXml, type XmlElement } from '@nx-bnd/files';
import { formatVersion, Namespace, parseLooseVersion, wantedName, ZERO_VERSION, type Requirement } from '@nx-bnd/osgi';
import { featureIn, membersOf, unitRequirement, type Member, type Project } from '@nx-bnd/project';
import type { Batch } from '../batch';
import { thisPlatform } from '../classpath/providers';
import { TargetPlatform } from '../classpath/target-platform';
import { builtBefore, sourcedRequirement } from '../classpath/wiring';

/** A plug-in or a feature, as it has been built or fetched. */
export interface Part {
  readonly unit: string;
  readonly version: string;
  readonly path: string;
  readonly project?: Project;
  /** It is yet to be made, from the sources of this one, whose `path` and `project` it has. */
  readonly sourceOf?: Part;
}

export type FoundMember = Member & { readonly part: Part };

export function xmlOf(file: string): XmlElement {
  return parseXml(readFileSync(file), file);
}

function featureXmlIn(jar: string): XmlElement {
  const entry = openArchive(jar).entries.get('feature.xml');
  return parseXml(entry?.read() ?? '', `${jar}!/feature.xml`);
}

export function hasSources({ project, sourceOf, unit }: Part): boolean {
  if (project === undefined || sourceOf !== undefined) return false;
  return featureIn(unit) !== undefined || (project.listedContent?.sourceFiles ?? !project.listedContent) !== false;
}

/** Finds what features and categories name: in the workspace first, and then in the asker's target platform. */
export class Parts {
  constructor(
    private readonly batch: Batch,
    private readonly report: Report,
  ) {}

  async find(requirement: Requirement, asker: Project): Promise<Part | undefined> {
    const direct = this.built(requirement, asker);
    if (direct) return direct;
    const sourced = sourcedRequirement(requirement);
    const binary = sourced && this.built(sourced, asker);
    if (binary) return hasSources(binary) ? { ...binary, unit: wantedName(requirement)!, sourceOf: binary } : undefined;
    const platform = await TargetPlatform.of(await this.batch.context.repositories(asker));
    const release = await platform.find(requirement, thisPlatform());
    if (release === undefined) return undefined;
    const [unit, version] = [release.resource.symbolicName, formatVersion(release.resource.version)];
    const feature = featureIn(unit);
    const jar =
      feature && (await platform.find(unitRequirement({ unit: `${feature}.feature.jar`, version }), thisPlatform()));
    const path = await (jar || release).file();
    this.batch.context.supply([{ path }]);
    return { unit, version, path };
  }

  /** The members of a feature's or a category's file. `file` is where one that is missing is reported. */
  async membersOf(root: XmlElement, asker: Project, file: string | undefined): Promise<FoundMember[]> {
    const members = membersOf(root);
    const parts = await Promise.all(members.map((it) => this.find(unitRequirement(it), asker)));
    return members.flatMap((member, position) => {
      const part = parts[position];
      if (part === undefined && file !== undefined) this.reportMissing(member, file, file === asker.file);
      return part ? [{ ...member, part }] : [];
    });
  }

  /** What a feature includes. One of the workspace has reported its own problems. */
  async inside({ project, path }: Part, asker: Project): Promise<FoundMember[]> {
    const members = project
      ? await this.membersOf(xmlOf(project.file), project, undefined)
      : await this.membersOf(featureXmlIn(path), asker, path);
    return members.filter(({ isLicense }) => !isLicense);
  }

  /** Fetches the releases that a feature or a category names, and what those include. Nothing need be built. */
  async fetchFor(project: Project): Promise<void> {
    const { open } = this.batch.context.wiring.of(project);
    const found = (await Promise.all(open.map((it) => this.find(it, project)))).filter((it) => it !== undefined);
    const seen = new Set<string>();
    for (const part of found)
      if (featureIn(part.unit) !== undefined && seen.size < seen.add(part.path).size)
        found.push(...(await this.inside(part, project)).map((it) => it.part));
  }

  private built(requirement: Requirement, asker: Project): Part | undefined {
    const earlier = builtBefore(asker);
    const wire = this.batch.context.wiring
      .candidates(requirement, asker)
      .find((it) => it.project !== asker && earlier.has(it.project));
    if (wire === undefined) return undefined;
    this.batch.requireBuilt([wire]);
    const { project, path } = wire;
    const written = project.assembly
      ? featureXmlIn(path).attributes.version
      : this.batch.open(path).manifest?.main.get('Bundle-Version');
    const unit =
      requirement.namespace === Namespace.identity
        ? wantedName(requirement)!
        : project.bundles.find((it) => it.path === path)!.symbolicName;
    return { unit, version: formatVersion(parseLooseVersion(written ?? '') ?? ZERO_VERSION), path, project };
  }

  private reportMissing({ unit, version, element, isLicense }: Member, file: string, hasLine: boolean): void {
    const { os, ws, arch, optional } = element.attributes;
    const mayLack = isLicense || optional === 'true' || (os ?? ws ?? arch) !== undefined;
    const feature = featureIn(unit);
    const what = [feature ? `the ${isLicense ? 'licence ' : ''}feature ${feature}` : unit, version]
      .filter(Boolean)
      .join(' ');
    this.report(
      (mayLack ? warning : error)('bundle-not-found', `${what} is neither in the workspace nor in a repository`, {
        file,
        line: hasLine ? element.line : undefined,
        help: `add a repository that has it, or take it off this list${mayLack ? '; for now it is left out' : ''}`,
      }),
    );
  }
}
