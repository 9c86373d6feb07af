import type { Place } from '@nx-bnd/diagnostics';
import type { MavenConfig } from './maven-config';

interface SettingsEntry {
  readonly id: string;
  readonly place: Place;
}

/** Secrets are as written, perhaps encrypted: `loginOf` and `reveal` give their values. */
export interface LoginEntry extends SettingsEntry {
  readonly username?: string;
  readonly password?: string;
  /** An inline entry's password came to nothing, as `${env;NAME}` does for a variable with no value. */
  readonly isPasswordEmpty?: boolean;
}

export interface Server extends LoginEntry {
  readonly verify: boolean;
  /** The paths of certificates. */
  readonly trust: readonly string[];
  readonly clientCertificate?: string;
  readonly privateKey?: string;
  readonly passphrase?: string;
  readonly headers: readonly (readonly [name: string, value: string])[];
  readonly maxConnections?: number;
  /** In milliseconds. */
  readonly timeout?: number;
}

export interface Proxy extends LoginEntry {
  /** `tls` is an HTTP proxy that is itself reached over TLS. */
  readonly protocol: 'http' | 'tls' | 'socks' | 'direct';
  /** Maven's `<protocol>https</protocol>` tells which addresses a proxy is for, and not how it is reached. */
  readonly httpsOnly?: boolean;
  readonly host: string;
  readonly port: number;
  readonly nonProxyHosts: readonly string[];
}

export interface Mirror extends SettingsEntry {
  readonly mirrorOf: string;
  /** Missing where the mirror is `<blocked>`. */
  readonly url?: URL;
}

/** A Maven repository by its id and address. */
export interface Remote {
  readonly id: string;
  readonly url: URL;
  readonly releases: boolean;
  readonly snapshots: boolean;
  /** It comes from the user's settings, and not from the project. */
  readonly isOfProfile?: boolean;
}

/** What one file or one inline clause says. */
export interface SettingsPart {
  readonly servers: readonly Server[];
  /** The active ones. */
  readonly proxies: readonly Proxy[];
  /** Those for repositories in Maven's layout. */
  readonly mirrors: readonly Mirror[];
  /** Those of the active profiles. */
  readonly repositories: readonly Remote[];
  readonly localRepository?: string;
  readonly offline: boolean;
}

export interface ConnectionSettings extends SettingsPart {
  readonly files: readonly string[];
  readonly maven: MavenConfig;
  readonly localRepository: string;
  readonly home: string;
  readonly env: NodeJS.ProcessEnv;
}

/** How messages name an entry, such as `server "releases" (/home/me/.m2/settings.xml:12)`. */
export function describeEntry(kind: string, { id, place: { file, line } }: SettingsEntry): string {
  return `${kind} "${id}"${file ? ` (${file}${line ? `:${line}` : ''})` : ''}`;
}
