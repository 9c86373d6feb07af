import { fail, type Place } from '@nx-bnd/diagnostics';
import { childNamed, childrenNamed, childText, type XmlElement } from '@nx-bnd/files';
import { scanTree } from '../xml-scanner';
import { isActivated, isActiveByDefault, type SystemProperties } from './activation';
import type { Coordinate } from './coordinate';

/** A dependency after inheritance, interpolation and management. */
export interface Dependency {
  readonly coordinate: Coordinate;
  readonly scope: string;
  readonly optional: boolean;
  /** `group:artifact`, where either may be `*`. */
  readonly exclusions: readonly string[];
  readonly place?: Place;
}

/** A `<dependency>` as written. What is missing is the empty string. */
export interface Declaration {
  readonly groupId: string;
  readonly artifactId: string;
  readonly version: string;
  readonly type: string;
  readonly classifier: string;
  readonly scope: string;
  readonly optional: string;
  readonly exclusions: readonly string[];
  readonly place?: Place;
}

/** What a POM inherits and passes on. */
export interface Model {
  readonly properties: ReadonlyMap<string, string>;
  readonly dependencies: readonly Declaration[];
  readonly managed: readonly Declaration[];
}

/** One POM with its active profiles, before inheritance. */
export interface Pom extends Model {
  /** Its simple values by their paths, such as `version` and `parent.groupId`. */
  readonly values: ReadonlyMap<string, string>;
}

export function managementKey({ groupId, artifactId, type, classifier }: Declaration): string {
  return `${groupId}:${artifactId}:${type || 'jar'}:${classifier}`;
}

/** A repeated declaration keeps the first one's position and the last one's content. */
export function lastWins(declarations: readonly Declaration[]): Declaration[] {
  return [...new Map(declarations.map((it) => [managementKey(it), it])).values()];
}

export function firstWins(declarations: readonly Declaration[]): Declaration[] {
  const byKey = new Map<string, Declaration>();
  for (const it of declarations) if (!byKey.has(managementKey(it))) byKey.set(managementKey(it), it);
  return [...byKey.values()];
}

function declarationsIn(parent: XmlElement | undefined, ownFile: string | undefined): Declaration[] {
  return childrenNamed(childNamed(parent, 'dependencies'), 'dependency').map((element) => {
    const text = (name: string): string => childText(element, name) ?? '';
    return {
      groupId: text('groupId'),
      artifactId: text('artifactId'),
      version: text('version'),
      type: text('type'),
      classifier: text('classifier'),
      scope: text('scope'),
      optional: text('optional'),
      exclusions: childrenNamed(childNamed(element, 'exclusions'), 'exclusion').map(
        (it) => `${childText(it, 'groupId') ?? ''}:${childText(it, 'artifactId') ?? ''}`,
      ),
      place: ownFile === undefined ? undefined : { file: ownFile, line: element.line },
    };
  });
}

const GROUPS_OF_VALUES = ['parent', 'prerequisites', 'distributionManagement', 'relocation'];

function* valuesIn(element: XmlElement, prefix: string): Generator<[string, string]> {
  for (const child of element.children)
    if (GROUPS_OF_VALUES.includes(child.name)) yield* valuesIn(child, `${prefix}${child.name}.`);
    else if (child.children.length === 0) yield [prefix + child.name, child.text];
}

const MODEL_ELEMENTS = ['properties', 'dependencies', 'dependencyManagement'];

function activeProfiles(project: XmlElement, system: SystemProperties, folder: string | undefined): XmlElement[] {
  const profiles = childrenNamed(childNamed(project, 'profiles'), 'profile');
  // Conditions on Java cost a look at the JDK, which profiles that only configure plugins are not worth.
  const matters = (profile: XmlElement): boolean => MODEL_ELEMENTS.some((name) => childNamed(profile, name));
  if (!profiles.some(matters)) return [];
  const activated = profiles.filter((profile) => isActivated(profile, system, folder));
  return activated.length > 0 ? activated : profiles.filter(isActiveByDefault);
}

/** `folder` is given for a POM of the user's own, whose lines messages can then point at. */
export function readPom(bytes: Buffer, file: string, system: SystemProperties, folder?: string): Pom {
  const project = scanTree(bytes, file);
  if (project.name !== 'project')
    fail('pom-invalid', `${file} is not a POM: it starts with <${project.name}>`, { file, help: 'name a pom.xml' });
  const parts = [project, ...activeProfiles(project, system, folder)];
  const ownFile = folder === undefined ? undefined : file;
  const properties = parts.flatMap((part) => childNamed(part, 'properties')?.children ?? []);
  return {
    values: new Map(valuesIn(project, '')),
    properties: new Map(properties.map(({ name, text }) => [name, text])),
    dependencies: lastWins(parts.flatMap((part) => declarationsIn(part, ownFile))),
    managed: lastWins(parts.flatMap((part) => declarationsIn(childNamed(part, 'dependencyManagement'), ownFile))),
  };
}
