import { readFileSync } from 'node:fs';
import { DiagnosticError, fail, warning } from '@nx-bnd/diagnostics';
import { decodeText, isFile } from '@nx-bnd/files';
import { below, localPath, shown } from '../address';
import type { StoredFile } from '../cache';
import type { Connection } from '../connection';
import { hasCode } from '../failures';
import { isMissing } from '../http/client';
import type { MirroredRemote } from '../settings/match';
import { describeEntry } from '../settings/model';
import { faultOfContent, knownChecksum, type Checksum, type ChecksumLookup } from '../verify';
import { scanTree } from '../xml-scanner';
import { isSnapshot, pathOf, type Coordinate } from './coordinate';
import { readMetadata, type Metadata } from './metadata';
import { isRefusal } from './refusals';

const HEX_DIGITS: Readonly<Record<string, number>> = { sha1: 40, sha512: 128, sha256: 64, md5: 32 };

/** One repository in Maven's layout, on a server or in a folder. */
export class RemoteRepository {
  private outage?: DiagnosticError;

  constructor(
    readonly remote: MirroredRemote,
    private readonly connection: Connection,
  ) {}

  serves(version: string): boolean {
    return isSnapshot(version) ? this.remote.snapshots : this.remote.releases;
  }

  /** The file, if no request is needed for it. */
  cached(coordinate: Coordinate): StoredFile | undefined {
    const url = below(this.remote.url, pathOf(coordinate));
    return url.protocol === 'file:' ? undefined : this.connection.downloads.cached(url);
  }

  /** `pinned` takes the place of the repository's own checksum. */
  async download(coordinate: Coordinate, pinned?: Checksum): Promise<StoredFile | undefined> {
    // The search goes on past a profile's repository that is down, and must not wait for it at every file.
    if (this.outage) throw this.outage;
    return this.transfer(coordinate, pinned).catch((thrown) => {
      if (this.remote.isOfProfile && hasCode(thrown, 'connection-failed')) this.outage = thrown;
      throw thrown;
    });
  }

  private async transfer(coordinate: Coordinate, pinned?: Checksum): Promise<StoredFile | undefined> {
    const { downloads, report } = this.connection;
    const url = this.address(pathOf(coordinate));
    const checksum = this.checksumOf(url, pinned);
    if (url.protocol === 'file:') {
      const [file, expected] = [downloads.cached(url), await checksum()()];
      const fault = file && expected && faultOfContent(readFileSync(file.path), file.path, file.path, expected);
      if (fault) throw new DiagnosticError(fault);
      return file;
    }
    const validate = (bytes: Buffer, verified: Checksum | undefined): void => {
      if (verified) return;
      if (coordinate.extension === 'pom' && scanTree(bytes, shown(url)).name !== 'project')
        fail('download-damaged', `${shown(url)} is not a POM`, { help: "check the repository's address and login" });
      const help = 'run `nx-bnd lock` to pin what came, or have a .sha1 file published beside it';
      report(warning('checksum-missing', `${shown(url)} has no checksum`, { help }));
    };
    const options = { id: this.remote.id, checksum, validate };
    return coordinate.version.endsWith('-SNAPSHOT')
      ? downloads.document(url, options)
      : downloads.artifact(url, options);
  }

  async metadata(folder: string): Promise<Metadata> {
    const url = this.address(`${folder}/maven-metadata.xml`);
    const validate = (bytes: Buffer): void => void readMetadata(bytes, shown(url));
    const file = await this.connection.downloads.document(url, { id: this.remote.id, validate });
    return file && readMetadata(readFileSync(file.path), shown(url));
  }

  private address(path: string): URL {
    const { url, id, blockedBy } = this.remote;
    if (blockedBy)
      fail('repository-blocked', `the repository ${id} is blocked by the ${describeEntry('mirror', blockedBy)}`, {
        ...blockedBy.place,
        help: `use an https: address, or add !${id} to that mirrorOf`,
      });
    return below(url, path);
  }

  /** Nearly every repository has SHA-1, so it is asked for along with the file, and the others only in its absence. */
  private checksumOf(url: URL, pinned: Checksum | undefined): ChecksumLookup {
    if (pinned) return knownChecksum(pinned);
    const [usual, ...others] = Object.keys(HEX_DIGITS);
    const read = (algorithm: string): Promise<Checksum | undefined> => this.checksumFile(url, algorithm);
    return () => {
      const early = read(usual);
      // Where both fail, the fault of the file itself is the one to report.
      early.catch(() => undefined);
      return async () => (await early) ?? (await Promise.all(others.map(read))).find(Boolean);
    };
  }

  private async checksumFile(file: URL, algorithm: string): Promise<Checksum | undefined> {
    const url = Object.assign(new URL(file), { pathname: `${file.pathname}.${algorithm}` });
    const bytes = await this.smallFile(url);
    // Besides the bare digest, there are the forms of sha1sum and of OpenSSL.
    const pattern = new RegExp(`(?:^|=)\\s*([\\da-f]{${HEX_DIGITS[algorithm]}})(?:\\s|$)`, 'i');
    const digest = bytes && pattern.exec(decodeText(bytes.subarray(0, 4096)).text.trim())?.[1];
    return digest ? { algorithm, digest: digest.toLowerCase(), source: `its .${algorithm} file` } : undefined;
  }

  private async smallFile(url: URL): Promise<Buffer | undefined> {
    if (url.protocol === 'file:') return isFile(localPath(url)) ? readFileSync(localPath(url)) : undefined;
    try {
      const reply = await this.connection.downloads.client.send(url, this.remote.id, { method: 'GET' });
      return isMissing(reply) ? undefined : reply.body;
    } catch (thrown) {
      // Object stores answer 403 for a file that they lack.
      if (isRefusal(thrown)) return undefined;
      throw thrown;
    }
  }
}
