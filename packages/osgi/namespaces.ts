/** OSGi Core §8, Compendium §135, and the namespace in which Equinox keeps `Eclipse-PlatformFilter`. */
export const Namespace = {
  identity: 'osgi.identity',
  package: 'osgi.wiring.package',
  bundle: 'osgi.wiring.bundle',
  host: 'osgi.wiring.host',
  ee: 'osgi.ee',
  native: 'osgi.native',
  service: 'osgi.service',
  content: 'osgi.content',
  platform: 'eclipse.platform',
} as const;
