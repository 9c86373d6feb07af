import { createHash } from 'node:crypto';
import { fail } from '@nx-bnd/diagnostics';

export function hexDigest(algorithm: string, bytes: Buffer): string {
  return createHash(algorithm).update(bytes).digest('hex');
}

export function refuseToReplace(release: string, location: string): never {
  return fail('release-exists', `${release} is already released, with other content`, {
    details: [`it is at ${location}`],
    help: 'raise Bundle-Version; if no one can have used that release, replace it with --force',
  });
}

/** For a name that becomes a folder of the repository. */
export function checkedName(what: string, name: string): string {
  if (!/^\w[\w+-]*(\.[\w+-]+)*$/.test(name))
    fail('publish-name', `the ${what} "${name}" cannot be a name in a repository`, {
      help: 'use letters, digits, - and _, with single dots between them',
    });
  return name;
}
