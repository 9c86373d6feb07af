import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import type { ConnectionOptions, SecureContextOptions } from 'node:tls';
import { fail } from '@nx-bnd/diagnostics';
import { decodeText, isFile } from '@nx-bnd/files';
import { reveal } from '../settings/login';
import { describeEntry, type ConnectionSettings, type Server } from '../settings/model';
import type { Route } from './route';

function refuse(server: Server, cause: string, help: string): never {
  return fail('certificate-unusable', `${describeEntry('server', server)}: ${cause}`, { ...server.place, help });
}

function read(file: string, server: Server): Buffer {
  if (!isFile(file)) refuse(server, `${file} does not exist`, 'a relative path starts from the settings file');
  return readFileSync(file);
}

function pemOf(bytes: Buffer): string | undefined {
  const { text } = decodeText(bytes);
  return text.includes('-----BEGIN ') ? text.replace(/\r\n?/g, '\n') : undefined;
}

function trustedIn(file: string, server: Server): string[] {
  const bytes = read(file, server);
  const blocks = pemOf(bytes)?.match(/-----BEGIN CERTIFICATE-----[^-]*-----END CERTIFICATE-----/g) ?? [bytes];
  try {
    return blocks.map((block) => new X509Certificate(block).toString());
  } catch {
    return refuse(server, `${file} is not an X.509 certificate`, 'export it as PEM or DER');
  }
}

function identityOf(server: Server, settings: ConnectionSettings): SecureContextOptions {
  if (server.clientCertificate === undefined) return {};
  const bytes = read(server.clientCertificate, server);
  const passphrase = server.passphrase && reveal(server.passphrase, server, settings);
  const cert = pemOf(bytes);
  if (cert === undefined) return { pfx: bytes, passphrase };
  return { cert, key: server.privateKey ? (pemOf(read(server.privateKey, server)) ?? '?') : cert, passphrase };
}

/** What a route's `<server>` adds to a TLS connection. */
export async function tlsOptions(
  { url, server, anonymous }: Route,
  settings: ConnectionSettings,
): Promise<ConnectionOptions> {
  if (server === undefined || url.protocol !== 'https:') return {};
  const verification = server.verify || anonymous ? {} : { rejectUnauthorized: false };
  const identity = anonymous ? {} : identityOf(server, settings);
  const trusted = server.trust.flatMap((file) => trustedIn(file, server));
  if (trusted.length === 0 && Object.keys(identity).length === 0) return verification;
  const { createSecureContext, rootCertificates } = await import('node:tls');
  // Giving `ca` replaces Node's own list, its extras included.
  const extras = settings.env.NODE_EXTRA_CA_CERTS;
  const usual = (): string[] => [
    ...rootCertificates,
    ...(extras && isFile(extras) ? [readFileSync(extras, 'utf8')] : []),
  ];
  // As in Java, an intermediate certificate or the server's own may be the one that is trusted.
  const trust = trusted.length === 0 ? {} : { ca: [...trusted, ...usual()], allowPartialTrustChain: true };
  try {
    return { ...verification, secureContext: createSecureContext({ ...identity, ...trust }) };
  } catch (thrown) {
    return refuse(
      server,
      `the client certificate ${server.clientCertificate} cannot be used (${(thrown as Error).message})`,
      'check <passphrase> and <privateKey>; a PKCS#12 file must use AES, as OpenSSL 3 and Java 12 write it',
    );
  }
}
