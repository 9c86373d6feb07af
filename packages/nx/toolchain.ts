import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { findJdk } from '@nx-bnd/jdk';

let ownCode: string | undefined;

/** A version number would not do: every install from git has the same one. */
function digestOfOwnCode(): string {
  const hash = createHash('sha1');
  for (const name of readdirSync(__dirname).sort())
    if (name.endsWith('.js')) hash.update(readFileSync(join(__dirname, name)));
  return hash.digest('hex').slice(0, 12);
}

/** The programs that shape a bundle's bytes. */
export function describeToolchain(): string {
  ownCode ??= digestOfOwnCode();
  return `JDK ${findJdk()?.version ?? 'none'}, nx-bnd ${ownCode}`;
}
