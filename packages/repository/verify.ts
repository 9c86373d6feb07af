import { bytesEntry, openNestedArchive } from '@nx-bnd/archive';
import { diagnose, error, type Diagnostic } from '@nx-bnd/diagnostics';
import { digestOf } from './cache';

export interface Checksum {
  readonly algorithm: string;
  readonly digest: string;
  /** Who says so, such as `its .sha1 file`. */
  readonly source: string;
  readonly help?: string;
}

/** Called as the request for a file starts. What it returns is called once the file has come. */
export type ChecksumLookup = () => () => Promise<Checksum | undefined>;

export function knownChecksum(checksum: Checksum | undefined): ChecksumLookup {
  return () => async () => checksum;
}

export function checksumOfLock(digest: string): Checksum {
  const help = 'find out why it changed; if the new file is right, run `nx-bnd lock --update`';
  return { algorithm: 'sha256', digest, source: 'the lock file', help };
}

export function mismatch(address: string, { algorithm, digest, source, help }: Checksum, actual: string): Diagnostic {
  return error('checksum-mismatch', `${address} does not match its ${algorithm} checksum`, {
    details: [`expected ${digest}, from ${source}`, `received ${actual}`],
    help: help ?? "try again; if it stays so, tell the repository's keeper",
  });
}

const HTML =
  /^\s*(?:<\?xml[^>]*>\s*)?(?:<!--[^>]*>\s*)*<(?:!doctype\s+html|html|head|body|meta|script|form|title)[\s>]/i;

export function isWebPage(bytes: Buffer): boolean {
  return HTML.test(bytes.toString('utf8', 0, 2048));
}

export function loginPage(address: string): Diagnostic {
  return error('login-page', `${address} gave a web page in place of the file`, {
    help: 'it is probably the login page of the server, a proxy or the network: check `nx-bnd com info URL`',
  });
}

/** Why `bytes` cannot be the file `name`, if there is a reason. */
export function faultOfContent(
  bytes: Buffer,
  name: string,
  address: string,
  checksum?: Checksum,
): Diagnostic | undefined {
  if (!/\.x?html?$/.test(name) && isWebPage(bytes)) return loginPage(address);
  if (checksum) {
    const actual = digestOf(bytes, checksum.algorithm);
    if (actual !== checksum.digest) return mismatch(address, checksum, actual);
  }
  if (!/\.(jar|zip|war)$/.test(name)) return undefined;
  try {
    const { entries } = openNestedArchive(bytesEntry(bytes, name));
    // Without a checksum, the CRCs of the entries are the only guard.
    if (checksum === undefined) for (const entry of entries.values()) entry.read();
    return undefined;
  } catch (thrown) {
    const details = [diagnose(thrown).message];
    return error('download-damaged', `${address} is not a sound archive`, { details, help: 'try again' });
  }
}
