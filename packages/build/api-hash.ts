import { createHash } from 'node:crypto';
import { peeker, type Entries } from '@nx-bnd/archive';

const JAVAC_SERVICES = ['javax.annotation.processing.Processor', 'com.sun.source.util.Plugin'];

export function hashOf(parts: Iterable<string | Uint8Array>): string {
  const hash = createHash('sha256');
  for (const part of parts) hash.update(`${part.length}:`).update(part);
  return hash.digest('hex');
}

/** Whether javac may run code from there: an annotation processor, or a plugin. */
export function extendsJavac(entries: Entries): boolean {
  return JAVAC_SERVICES.some((name) => entries.has(`META-INF/services/${name}`));
}

export function contentHash(entries: Entries): string {
  const peek = peeker();
  function* parts(): Generator<string | Buffer> {
    for (const path of [...entries.keys()].sort()) {
      yield path;
      yield peek(entries.get(path)!);
    }
  }
  return hashOf(parts());
}
