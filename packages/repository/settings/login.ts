import { createDecipheriv, createHash } from 'node:crypto';
import { isUtf8 } from 'node:buffer';
import { dirname, join } from 'node:path';
import { fail, registerSecret, warning, type Report } from '@nx-bnd/diagnostics';
import { childText, isFile } from '@nx-bnd/files';
import { toPath } from '../address';
import type { ConnectionSettings, LoginEntry } from './model';
import { readXmlFile } from './settings-file';

export interface Login {
  readonly username?: string;
  readonly password: string;
}

const SALT_BYTES = 8;
const BLOCK_BYTES = 16;
/** The fixed key under which Maven keeps the master password. */
const MASTER_KEY = 'settings.security';
const MAX_RELOCATIONS = 5;

/** `mvn --encrypt-password` writes, in braces and Base64: a salt, the length of a filler, the cipher text, the filler. */
function unwrap(text: string): { salt: Buffer; cipherText: Buffer } | undefined {
  const bytes = Buffer.from(/(?<!\\)\{([A-Za-z\d+/=\s]+)\}/.exec(text)?.[1] ?? '', 'base64');
  const length = bytes.length - SALT_BYTES - 1 - bytes[SALT_BYTES];
  if (!(length > 0 && length % BLOCK_BYTES === 0)) return undefined;
  return { salt: bytes.subarray(0, SALT_BYTES), cipherText: bytes.subarray(SALT_BYTES + 1, SALT_BYTES + 1 + length) };
}

function decrypt(text: string, key: string): string | undefined {
  const wrapped = unwrap(text);
  if (wrapped === undefined) return undefined;
  const digest = createHash('sha256').update(key).update(wrapped.salt).digest();
  const decipher = createDecipheriv('aes-128-cbc', digest.subarray(0, BLOCK_BYTES), digest.subarray(BLOCK_BYTES));
  try {
    const clear = Buffer.concat([decipher.update(wrapped.cipherText), decipher.final()]);
    return isUtf8(clear) ? clear.toString() : undefined;
  } catch {
    return undefined; // The key is wrong.
  }
}

function masterPassword(file: string, home: string, relocations = 0): string | undefined {
  if (!isFile(file) || relocations > MAX_RELOCATIONS) return undefined;
  const root = readXmlFile(file);
  const relocation = childText(root, 'relocation');
  if (relocation) return masterPassword(toPath(relocation, dirname(file), home), home, relocations + 1);
  return decrypt(childText(root, 'master') ?? '', MASTER_KEY);
}

/** The value of a password or passphrase of `entry`. From here on, no message shows it. */
export function reveal(secret: string, entry: LoginEntry, { home }: ConnectionSettings): string {
  const refuse = (cause: string, help: string): never =>
    fail('password-encrypted', `the password of "${entry.id}" is encrypted, but ${cause}`, { ...entry.place, help });
  registerSecret(secret);
  if (/\{\[[^\]]*cipher=/.test(secret)) refuse('in the way of Maven 4', 'use ${env.NAME}, or encrypt it with Maven 3');
  if (unwrap(secret) === undefined) return secret;
  const file = [dirname(entry.place.file ?? home), join(home, '.m2')]
    .map((folder) => join(folder, 'settings-security.xml'))
    .find(isFile);
  const master =
    (file && masterPassword(file, home)) ??
    refuse('no settings-security.xml holds a master password', 'put that file in ~/.m2, or beside the settings');
  const clear =
    decrypt(secret, master) ??
    refuse(`not with the master password in ${file}`, 'encrypt it again with `mvn --encrypt-password`');
  registerSecret(master);
  registerSecret(clear);
  return clear;
}

function warnOfUnset(what: string, entry: LoginEntry, report: Report): void {
  report(
    warning('settings-variable-unset', `${what} is not set, so the login of "${entry.id}" is not sent`, {
      ...entry.place,
      help: `set ${/^\w+$/.test(what) ? 'the environment variable ' : ''}${what}`,
    }),
  );
}

/** Warns of a `${NAME}` that was left in `value`. Sending it as it stands would count as a failed login. */
export function lacksVariable(value: string | undefined, entry: LoginEntry, report: Report): boolean {
  const name = /\$\{(?:env\.)?([a-z_][\w.-]*)\}/i.exec(value ?? '')?.[1];
  if (name !== undefined) warnOfUnset(name, entry, report);
  return name !== undefined;
}

/** Whether the entry has a login that must not be sent, which it warns of. */
export function lacksLogin(entry: LoginEntry, report: Report): boolean {
  if (entry.isPasswordEmpty) warnOfUnset("the password's variable", entry, report);
  return entry.isPasswordEmpty || [entry.username, entry.password].some((it) => lacksVariable(it, entry, report));
}

export function loginOf(entry: LoginEntry, settings: ConnectionSettings, report: Report): Login | undefined {
  const { username, password } = entry;
  if (lacksLogin(entry, report) || (!username && !password)) return undefined;
  return { username, password: reveal(password ?? '', entry, settings) };
}

/** Basic (RFC 7617), or Bearer (RFC 6750) for a password alone. */
export function authorization({ username, password }: Login): string {
  if (!username) return `Bearer ${password}`;
  const encoded = Buffer.from(`${username}:${password}`).toString('base64');
  registerSecret(encoded);
  return `Basic ${encoded}`;
}
