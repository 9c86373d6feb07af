import type { Entry } from '@nx-bnd/archive';
import { warning, type Report } from '@nx-bnd/diagnostics';
import { decodeText, groupBy, type XmlNode } from '@nx-bnd/files';
import { parseProperties } from '@nx-bnd/instructions';
import { parseVersion } from '@nx-bnd/osgi';

/** The namespace of units' own names. */
export const IU = 'org.eclipse.equinox.p2.iu';
export const TYPE = 'org.eclipse.equinox.p2.eclipse.type';

type Attributes = NonNullable<XmlNode['attributes']>;

/** An installable unit in the making. */
export interface Unit {
  readonly id: string;
  readonly version: string;
  readonly isSingleton?: boolean;
  /** The id of the units whose older versions it replaces. */
  readonly updates?: string;
  readonly properties: Readonly<Record<string, string | undefined>>;
  readonly provides?: readonly XmlNode[];
  readonly requires?: readonly XmlNode[];
  readonly filter?: string;
  /** Its file, which the OSGi touchpoint installs. */
  readonly artifact?: { readonly classifier: string; readonly id: string };
  readonly instructions?: Readonly<Record<string, string | undefined>>;
  readonly legal?: readonly XmlNode[];
}

export function list(name: string, children: readonly XmlNode[]): XmlNode[] {
  return children.length === 0 ? [] : [{ name, attributes: { size: children.length }, children }];
}

export function propertyList(properties: Readonly<Record<string, string | number | undefined>>): XmlNode[] {
  const present = Object.entries(properties).filter(([, value]) => value !== undefined);
  return list(
    'properties',
    present.map(([name, value]) => ({ name: 'property', attributes: { name, value } })),
  );
}

export function provided(namespace: string, name: string, version: string, children?: readonly XmlNode[]): XmlNode {
  return { name: 'provided', attributes: { namespace, name, version }, children };
}

export function required(
  namespace: string,
  name: string,
  range: string,
  more: Attributes = {},
  filter?: string,
): XmlNode {
  const children = filter ? [{ name: 'filter', text: filter }] : [];
  return { name: 'required', attributes: { namespace, name, range, ...more }, children };
}

export const exactly = (version: string): string => `[${version},${version}]`;

export function unitNode(unit: Unit): XmlNode {
  const { id, version, updates, artifact, filter, requires = [] } = unit;
  const instructions = Object.entries(unit.instructions ?? {}).flatMap(([key, text]) =>
    text === undefined ? [] : [{ name: 'instruction', attributes: { key }, text }],
  );
  const isOsgi = artifact !== undefined || instructions.length > 0;
  const children: XmlNode[] = [
    ...(updates ? [{ name: 'update', attributes: { id: updates, range: `[0.0.0,${version})`, severity: 0 } }] : []),
    ...propertyList(unit.properties),
    ...list('provides', [provided(IU, id, version), ...(unit.provides ?? [])]),
    ...list('requires', requires),
    ...(filter ? [{ name: 'filter', text: filter }] : []),
    ...list('artifacts', artifact ? [{ name: 'artifact', attributes: { ...artifact, version } }] : []),
    {
      name: 'touchpoint',
      attributes: isOsgi ? { id: 'org.eclipse.equinox.p2.osgi', version: '1.0.0' } : { id: 'null', version: '0.0.0' },
    },
    ...list('touchpointData', list('instructions', instructions)),
    ...(unit.legal ?? []),
  ];
  const generation = requires.some(({ name }) => name === 'requiredProperties') ? 2 : undefined;
  return {
    name: 'unit',
    attributes: { id, version, singleton: unit.isSingleton ? undefined : false, generation },
    children,
  };
}

/** The unit with what its `p2.inf` adds. A requirement or a capability there replaces one of the same name. */
export function advised(unit: Unit, advice: Entry | undefined, report: Report): Unit {
  if (advice === undefined) return unit;
  const lines = parseProperties(decodeText(advice.read()).text, advice.origin, () => undefined).map(({ key, raw }) => ({
    path: key.split('.'),
    value: raw
      .trim()
      .replaceAll('$version$', unit.version)
      .replaceAll('$qualifier$', parseVersion(unit.version)?.qualifier ?? ''),
  }));
  const section = (name: string): typeof lines => lines.filter(({ path }) => path[0] === name);
  const records = (name: string): Record<string, string>[] =>
    [...groupBy(section(name), ({ path }) => path[1]).values()].map((group) =>
      Object.fromEntries(group.map(({ path, value }) => [path.slice(2).join('.'), value])),
    );
  const named = (name: string): Record<string, string>[] => records(name).filter((it) => it.namespace && it.name);
  const over = (own: readonly XmlNode[] = [], added: readonly XmlNode[]): XmlNode[] => {
    const key = ({ attributes }: XmlNode): string => `${attributes?.namespace} ${attributes?.name}`;
    return [...own.filter((it) => !added.some((other) => key(other) === key(it))), ...added];
  };
  const instructions = { ...unit.instructions };
  for (const { path, value } of section('instructions').filter((it) => it.path.length === 2))
    instructions[path[1]] = value;
  const isUnderstood = ({ path }: (typeof lines)[number]): boolean =>
    path[0] === 'instructions'
      ? path.length === 2
      : /^(requires|provides|properties)$/.test(path[0]) && path[2] !== 'matchExp';
  const left = lines.filter((it) => !isUnderstood(it)).map(({ path }) => path.join('.'));
  if (left.length > 0)
    report(
      warning('pde-unsupported', `the p2.inf of ${unit.id} has keys that are left out of the repository`, {
        details: left.slice(0, 5),
        help: 'use requires, provides, properties and instructions',
      }),
    );
  return {
    ...unit,
    instructions,
    properties: { ...unit.properties, ...Object.fromEntries(records('properties').map((it) => [it.name, it.value])) },
    provides: over(
      unit.provides,
      named('provides').map((it) => provided(it.namespace, it.name, it.version ?? '0.0.0')),
    ),
    requires: over(
      unit.requires,
      named('requires').map(({ namespace, name, range = '0.0.0', optional, greedy, multiple, min, max, filter }) =>
        required(namespace, name, range, { optional, greedy, multiple, min, max }, filter),
      ),
    ),
  };
}
