import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { BuildContext, openWorkspace } from '@nx-bnd/build';
import { collect } from '@nx-bnd/diagnostics';
import { listFiles } from '@nx-bnd/files';
import { formatVersion } from '@nx-bnd/osgi';
import type { WorkspaceOptions } from '@nx-bnd/project';
import { readIndex } from '@nx-bnd/repository';
import { publish, type PublishOptions } from '..';
import { tempFolder } from '../../../test-support';
import { digest, jarOf } from '../../repository/test-support';

export const bundle = (name: string, version: string, content = '', headers = {}) =>
  jarOf({ 'Bundle-ManifestVersion': '2', 'Bundle-SymbolicName': name, 'Bundle-Version': version, ...headers }, content);

/** Publishes JARs from a workspace at `root` that reads no settings of this machine. */
export async function publishJars(
  root: string,
  jars: Buffer | Buffer[],
  options: Partial<PublishOptions>,
  workspace: WorkspaceOptions = {},
) {
  const subjects = [jars].flat().map((jar) => ({ path: join(tempFolder({ 'a.jar': jar }), 'a.jar') }));
  const { value: published = [], diagnostics } = await collect(async (report) => {
    const context = new BuildContext(
      await openWorkspace(root, { connectionSettings: 'false', ...workspace }, []),
      report,
    );
    return publish(context, subjects, { cwd: root, ...options }, report);
  });
  return {
    published,
    diagnostics,
    outcome: [...published.map((it) => it.action), ...diagnostics.map((it) => it.code)].join(),
  };
}

/** `NAME VERSION` of each entry. Each must name a file with the right digest. */
export function indexed(folder: string, index = 'index.xml') {
  return readIndex(readFileSync(join(folder, index)), index).entries.map(({ resource, url, sha256 }) => {
    expect(digest('sha256', readFileSync(join(folder, decodeURIComponent(url!))))).toBe(sha256);
    return `${resource.symbolicName} ${formatVersion(resource.version)}`;
  });
}

export function contentsOf(folder: string) {
  return Object.fromEntries(listFiles(folder).map((path) => [path, readFileSync(join(folder, path))]));
}

export const versionsIn = (metadata: unknown) => [...String(metadata).matchAll(/<version>(.*?)</g)].map((it) => it[1]);

/** Every file of a Maven repository has its SHA-1 and MD5, and no checksum is wrong. */
export function expectSoundChecksums(files: Record<string, string | Uint8Array>) {
  for (const [path, content] of Object.entries(files)) {
    const [, checked, algorithm] = /^(.*)\.(md5|sha\d+)$/.exec(path) ?? [];
    if (checked) expect([path, String(content)]).toEqual([path, digest(algorithm, files[checked])]);
    else expect(Object.keys(files)).toEqual(expect.arrayContaining([`${path}.sha1`, `${path}.md5`]));
  }
}
