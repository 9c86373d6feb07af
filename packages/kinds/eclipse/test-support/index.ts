import type { Files } from '../../../../test-support';

export const manifest = (name: string, ...headers: string[]): string =>
  ['Manifest-Version: 1.0', 'Bundle-ManifestVersion: 2', `Bundle-SymbolicName: ${name}`, ...headers, ''].join('\r\n');

/** A plug-in in a folder of its name, without a `build.properties`. */
export const plugin = (name: string, ...headers: string[]): Files => ({
  [`${name}/META-INF/MANIFEST.MF`]: manifest(name, ...headers),
});
