import { fail } from '@nx-bnd/diagnostics';
import type { SystemProperties } from './activation';
import type { Declaration, Pom } from './pom';

export type Interpolate = (text: string) => string;

const LONGEST_VALUE = 10_000;
const MAX_DEPTH = 100;

/** Replaces `${…}` in the order of Maven's "Model Builder". A name that is unknown, or refers to itself, stays. */
export function interpolator({ values, properties }: Pom, system: SystemProperties, name: string): Interpolate {
  const known = new Map<string, string | undefined>();
  const lookUp = (key: string): string | undefined =>
    values.get(/^(?:project|pom)\.(.*)/.exec(key)?.[1] ?? '') ?? properties.get(key) ?? system(key) ?? values.get(key);
  const interpolate = (text: string, depth: number): string => {
    if (!text.includes('${')) return text;
    let length = text.length;
    return text.replace(/\$\{([^${}]*)\}/g, (written, key: string) => {
      if (!known.has(key)) {
        known.set(key, undefined);
        const value = lookUp(key);
        if (value !== undefined && depth < MAX_DEPTH) known.set(key, interpolate(value, depth + 1));
      }
      const value = known.get(key) ?? written;
      if ((length += value.length) > LONGEST_VALUE)
        fail('pom-invalid', `${written} in ${name} grows past ${LONGEST_VALUE} characters`, {
          help: 'correct the POM',
        });
      return value;
    });
  };
  return (text) => interpolate(text, 0);
}

export function interpolated(declaration: Declaration, interpolate: Interpolate): Declaration {
  return {
    groupId: interpolate(declaration.groupId),
    artifactId: interpolate(declaration.artifactId),
    version: interpolate(declaration.version),
    type: interpolate(declaration.type),
    classifier: interpolate(declaration.classifier),
    scope: interpolate(declaration.scope),
    optional: interpolate(declaration.optional),
    exclusions: declaration.exclusions.map(interpolate),
    place: declaration.place,
  };
}
