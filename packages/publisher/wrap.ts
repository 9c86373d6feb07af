import { dirname } from 'node:path';
import { jarBytes, type Archive } from '@nx-bnd/archive';
import { buildBundle, embeddedPoms } from '@nx-bnd/bundler';
import { fail, type Report } from '@nx-bnd/diagnostics';
import { instructionsOf } from '@nx-bnd/instructions';
import type { Manifest } from '@nx-bnd/osgi';
import type { PublishOptions } from './types';

/** The instructions for code that has none. With no version it is a snapshot, so that no release is made by accident. */
export function plainInstructions(name: string, version = '0.0.0.SNAPSHOT'): Record<string, string> {
  return { 'Bundle-SymbolicName': name, 'Bundle-Version': version, '-exportcontents': '*' };
}

/** What a folder's or a file's name gives as a symbolic name (OSGi Core §1.3.2). */
export function symbolicNameFrom(name: string): string {
  return name
    .split(/[^\w-]+/)
    .filter(Boolean)
    .join('.');
}

/** A plain JAR as a bundle that exports all that it holds. */
export async function wrapJar(
  archive: Archive,
  options: PublishOptions,
  report: Report,
): Promise<{ jar: Buffer; manifest: Manifest }> {
  const headers = archive.manifest?.main;
  const [stem, versionInName] = archive.name.split(/-(\d+(?:[.-].*)?)$/s);
  const poms = embeddedPoms(archive);
  const name = options.symbolicName ?? headers?.get('Automatic-Module-Name') ?? symbolicNameFrom(stem);
  const version =
    options.bundleVersion ??
    (poms.length === 1 ? poms[0].version : undefined) ??
    headers?.get('Implementation-Version') ??
    versionInName;
  const definitions = { ...plainInstructions(name, version), '-includeresource': '@*' };
  const { value, diagnostics } = await buildBundle({
    instructions: instructionsOf(
      // The JAR's own headers stay, and are not ours to expand.
      {
        ...Object.fromEntries(Array.from(headers ?? [], ([key, text]) => [key, text.replace(/\$(?=[{([<])/g, '\\$&')])),
        ...definitions,
      },
      { base: dirname(archive.origin), place: { file: archive.origin } },
    ),
    classpath: [archive.origin],
  });
  diagnostics.forEach(report);
  if (value?.manifest === undefined)
    fail('not-a-bundle', `${archive.name} is not a bundle, and its headers cannot be calculated`, {
      file: archive.origin,
      help: 'give it --symbolic-name and --bundle-version, or build it from a .bnd file',
    });
  return { jar: jarBytes(value.entries, value.jarOptions), manifest: value.manifest };
}
