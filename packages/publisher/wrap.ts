import { dirname } from 'node:path';
import { bytesEntry, jarBytes, type Archive } from '@nx-bnd/archive';
import { buildBundle, embeddedPoms } from '@nx-bnd/bundler';
import { fail, type Report } from '@nx-bnd/diagnostics';
import { instructionsOf } from '@nx-bnd/instructions';
import { formatVersion, Headers, MANIFEST_PATH, parseLooseVersion, writeManifest, type Manifest } from '@nx-bnd/osgi';
import type { PublishOptions } from './types';

/** For code that names no version, so that no release is made by accident. */
export const NO_VERSION = '0.0.0.SNAPSHOT';

/** Turns any name into a valid symbolic name (OSGi Core §1.3.2). */
export function symbolicNameFrom(name: string): string {
  return name
    .split(/[^\w-]+/)
    .filter(Boolean)
    .join('.');
}

function identityOf(archive: Archive, options: PublishOptions): Record<string, string> {
  const headers = archive.manifest?.main;
  const [stem, versionInName] = archive.name.split(/-(\d+(?:[.-].*)?)$/s);
  const poms = embeddedPoms(archive);
  const version = [
    poms.length === 1 ? poms[0].version : undefined,
    headers?.get('Implementation-Version'),
    versionInName,
  ]
    .map((text) => text && parseLooseVersion(text))
    .find(Boolean);
  return {
    'Bundle-SymbolicName': options.symbolicName ?? symbolicNameFrom(headers?.get('Automatic-Module-Name') ?? stem),
    'Bundle-Version': options.bundleVersion ?? (version ? formatVersion(version) : NO_VERSION),
  };
}

/** A plain JAR as a bundle that exports all that it holds. */
export async function wrapJar(
  archive: Archive,
  options: PublishOptions,
  report: Report,
): Promise<{ jar: Buffer; manifest: Manifest }> {
  const definitions = { ...identityOf(archive, options), '-includeresource': '@*', '-exportcontents': '*' };
  const { value, diagnostics } = await buildBundle({
    instructions: instructionsOf(definitions, { base: dirname(archive.origin), place: { file: archive.origin } }),
    classpath: [archive.origin],
  });
  diagnostics.forEach(report);
  if (value?.manifest === undefined)
    fail('not-a-bundle', `${archive.name} is not a bundle, and its headers cannot be calculated`, {
      file: archive.origin,
      help: 'give it --symbolic-name and --bundle-version, or build it from a .bnd file',
    });
  // Its own headers join only now. As instructions, someone else's text could read our files or run commands.
  const main = new Headers([...(archive.manifest?.main ?? []), ...value.manifest.main]);
  const manifest = { main, sections: value.manifest.sections };
  const entries = new Map(value.entries).set(MANIFEST_PATH, bytesEntry(writeManifest(manifest), MANIFEST_PATH));
  return { jar: jarBytes(entries, value.jarOptions), manifest };
}
