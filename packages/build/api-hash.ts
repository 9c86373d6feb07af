import { createHash } from 'node:crypto';
import { peeker, type Entries } from '@nx-bnd/archive';

const JAVAC_SERVICES = ['javax.annotation.processing.Processor', 'com.sun.source.util.Plugin'];

export function hashOf(parts: Iterable<string | Uint8Array>): string {
  const hash = createHash('sha256');
  // Each call of `update` costs more than a short text does.
  let text = '';
  for (const part of parts) {
    text += `${part.length}:`;
    if (typeof part === 'string') text += part;
    else {
      hash.update(text).update(part);
      text = '';
    }
  }
  return hash.update(text).digest('hex');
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
