import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { tempFolder } from '../../../test-support';
import { elementText } from './excerpt';
import { replaceAll } from './raise-versions';

test("a POM's element is rewritten only at its own line, and not where it holds markup", () => {
  const pom = '<a>\r\n<low>1.0</low>\r\n<low>\r\n  1.0</low>\r\n<low>1<!-- c -->.0</low></a>';
  const file = join(tempFolder({ 'pom.xml': pom }), 'pom.xml');
  expect([elementText(file, 5, 'low'), elementText(file, 2, 'high')]).toEqual([undefined, undefined]);
  replaceAll([{ excerpt: elementText(file, 3, 'low')!, text: '1.2.0' }]);
  expect(readFileSync(file, 'utf8')).toBe(pom.replace('  1.0', '  1.2.0'));
});
