import { javaPlatform, platformNames, PROCESSORS, SYSTEMS } from './platforms';

test.each([
  ['darwin', 'x64', 'Mac OS X', 'x86_64'],
  ['darwin', 'arm64', 'Mac OS X', 'aarch64'],
  ['linux', 'x64', 'Linux', 'amd64'],
  ['haiku', 'riscv64', 'haiku', 'riscv64'],
])('a JVM on %s and %s says %s and %s', (platform, processor, name, arch) => {
  expect(javaPlatform(platform, processor)).toEqual({ name, arch });
});

test('a name in any vocabulary leads to the others', () => {
  for (const name of ['x64', 'AMD64', 'x86_64', 'x86-64'])
    expect(platformNames(PROCESSORS, name).eclipse).toBe('x86_64');
  expect(platformNames(SYSTEMS, 'macosx').osgi).toEqual(['MacOSX', 'Mac OS X']);
});
