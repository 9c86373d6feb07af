import { fail } from '@nx-bnd/diagnostics';
import type { PlacedClause, Settings } from '@nx-bnd/instructions';
import { Headers, MANIFEST_PATH } from '@nx-bnd/osgi';
import type { Draft } from '../types';

/** Node's name for one of Java's standard digest algorithms. */
function algorithmOf({ name, place }: PlacedClause): string {
  const lowerCase = name.toLowerCase();
  if (lowerCase === 'sha') return 'sha1';
  if (/^(md5|sha-?(1|224|256|384|512)|sha3-(224|256|384|512))$/.test(lowerCase))
    return lowerCase.replace('sha-', 'sha');
  return fail('unknown-digest', `${name} is not a digest that -digests knows`, {
    ...place,
    help: 'use SHA-256, SHA-384, SHA-512, SHA3-256, SHA-1 or MD5',
    phrase: `${name} MessageDigest not available`,
  });
}

/** Puts the digests of every entry in that entry's section (JAR specification, "Per-Entry Attributes"). */
export async function addDigests({ entries, sections }: Draft, settings: Settings): Promise<void> {
  const digests = settings.clauses('-digests').map((clause) => [`${clause.name}-Digest`, algorithmOf(clause)]);
  if (digests.length === 0) return;
  const { createHash } = await import('node:crypto');
  for (const path of [...entries.keys()].filter((it) => it !== MANIFEST_PATH).sort()) {
    const [bytes, section] = [entries.get(path)!.read(), new Headers(sections.get(path))];
    for (const [header, algorithm] of digests)
      section.set(header, createHash(algorithm).update(bytes).digest('base64'));
    sections.set(path, section);
  }
}
