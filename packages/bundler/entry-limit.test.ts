import { existsSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { cliJson, tempFolder } from '../../test-support';

test.each([
  ['copied', 'in/big.txt', '-includeresource: in'],
  ['scanned', 'in/Big.class', '-includeresource: in'],
  ['preprocessed', 'in/big.txt', '-includeresource: {in}'],
  ['rolled up', 'in/big.txt', '-includeresource: inner.jar=@in, a;literal=b'],
  [
    'merged',
    'in/big.txt',
    '-includeresource: META-INF/services/a;literal=b, META-INF/services/a=in/big.txt;onduplicate:=MERGE',
  ],
  ['the manifest', 'big.mf', '-includeresource: a;literal=b\n-manifest: big.mf'],
])('a file over 1 GiB is refused when it is %s', async (_, file, instructions) => {
  const folder = tempFolder({ [file]: '', 'a.bnd': instructions });
  // The file is sparse, and too large for Node to read in one piece.
  truncateSync(join(folder, file), 2500 * 2 ** 20);
  expect(await cliJson(folder, ['build', 'a.bnd', '-o', 'a.jar'])).toMatchObject({
    status: 1,
    diagnostics: [{ code: 'archive-limit', file }],
  });
  expect(existsSync(join(folder, 'a.jar'))).toBe(false);
});
