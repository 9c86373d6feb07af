import { parseProperties } from '@nx-bnd/instructions';
import { versionDefinition, withVersion, withVersionHeader } from './version-file';

function definitionIn(text: string) {
  const definitions = parseProperties(text, '/p/bnd.bnd', () => {});
  return versionDefinition({ definition: (key) => definitions.findLast((it) => it.key === key) });
}

test.each([
  ['Bundle-Version: 1.2.3', 'Bundle-Version: 9.8.7'],
  ['Bundle-Version=1.2\r\nX: 1.2\r\n', 'Bundle-Version=9.8.7\r\nX: 1.2\r\n'],
  ['# Bundle-Version: 1.2.3\rBundle-Version\t1.2.3.SNAPSHOT\r', '# Bundle-Version: 1.2.3\rBundle-Version\t9.8.7.SNAPSHOT\r'],
  ['Bundle-Version: \\\n  1.2.3.${tstamp}\n', 'Bundle-Version: \\\n  9.8.7.${tstamp}\n'],
  ['Bundle-Version: ${v2}.x\nv2: $(v1)\nv1: 1.2.3\n', 'Bundle-Version: ${v2}.x\nv2: $(v1)\nv1: 9.8.7\n'],
])('only the numbers change in %j', (before, after) => {
  expect(withVersion(before, definitionIn(before)!, '9.8.7')).toBe(after);
});

test.each([
  'Bundle-Version: ${env;VERSION}',
  'Bundle-Version: 1.2.${build}',
  'Bundle-Version: ${major}.${minor}.0\nmajor: 1\nminor: 2',
  'Bundle-Version: ${base}.5\nbase: 1.2',
  'Bundle-Version: ${loop}\nloop: ${loop}',
])('%j is refused', (text) => {
  expect(() => definitionIn(text)).toThrow('its numbers are computed');
});

test('a missing header goes after the opening comments, or after Manifest-Version', () => {
  expect(definitionIn('A: b')).toBeUndefined();
  expect(withVersionHeader('# Licence\nA: b,\\', '\n', '1.0.0')).toBe('# Licence\nBundle-Version: 1.0.0\nA: b,\\');
  expect(withVersionHeader('Manifest-Version: 1.0\r\nA: b\r\n', '\r\n', '1.0.0')).toBe(
    'Manifest-Version: 1.0\r\nBundle-Version: 1.0.0\r\nA: b\r\n',
  );
});
