import { fail } from '@nx-bnd/diagnostics';
import { isDirective, type Clause } from './clauses';
import { formatVersion, parseVersion, type Version } from './version';

/** A `Long` is a bigint and a `Double` a number (OSGi Core §3.3.4). */
export type Scalar = string | bigint | number | Version;
export type AttributeValue = Scalar | readonly Scalar[];

export interface Capability {
  readonly namespace: string;
  readonly attributes: ReadonlyMap<string, AttributeValue>;
  /** Keys have no colon here: `filter`, `uses`. */
  readonly directives: ReadonlyMap<string, string>;
}

export type Requirement = Capability;

/** A bundle as repositories and the resolver see it (OSGi Core §6). */
export interface Resource {
  readonly symbolicName: string;
  readonly version: Version;
  readonly capabilities: readonly Capability[];
  readonly requirements: readonly Requirement[];
}

/** A clause's parameters as a capability or a requirement holds them. */
export function typedParams({ params, types }: Clause): {
  attributes: Map<string, AttributeValue>;
  directives: Map<string, string>;
} {
  const attributes = new Map<string, AttributeValue>();
  const directives = new Map<string, string>();
  for (const [key, value] of params) {
    if (isDirective(key)) directives.set(key.slice(0, -1), value);
    else attributes.set(key, parseAttribute(value, types?.get(key)));
  }
  return { attributes, directives };
}

/** `type` is as in a header or an index: `Version`, `List<Long>`, or nothing for a string. */
export function parseAttribute(text: string, type = 'String'): AttributeValue {
  const list = /^List(?:<(\w+)>)?$/.exec(type);
  if (list === null) return parseScalar(text, type);
  const items = text.match(/(?:\\[^]|[^\\,])+/g) ?? [];
  return items.map((item) => parseScalar(item.trim().replace(/\\([^])/g, '$1'), list[1] ?? 'String'));
}

function parseScalar(text: string, type: string): Scalar {
  if (type === 'String') return text;
  const trimmed = text.trim();
  if (type === 'Long' && /^[+-]?\d{1,19}$/.test(trimmed)) return BigInt(trimmed);
  if (type === 'Double' && trimmed !== '' && !Number.isNaN(Number(trimmed))) return Number(trimmed);
  const version = type === 'Version' ? parseVersion(trimmed) : undefined;
  return (
    version ?? fail('attribute-type', `"${text}" is not a ${type}`, { help: 'correct the value or its declared type' })
  );
}

/** The inverse of `parseAttribute`. */
export function formatAttribute(value: AttributeValue): { text: string; type: string } {
  if (Array.isArray(value)) {
    const items = (value as readonly Scalar[]).map(formatAttribute);
    const text = items.map((item) => item.text.replace(/[\\,]/g, '\\$&')).join(',');
    return { text, type: `List<${items[0]?.type ?? 'String'}>` };
  }
  if (typeof value === 'object') return { text: formatVersion(value as Version), type: 'Version' };
  return {
    text: String(value),
    type: typeof value === 'bigint' ? 'Long' : typeof value === 'number' ? 'Double' : 'String',
  };
}
