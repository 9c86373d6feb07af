import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { cliJson, tempFolder, unzip, writeFiles } from '../../../test-support';

const NAMES = Array.from({ length: 40 }, (_, index) => `p${index + 10}`);
const LAST = NAMES.at(-1)!;

test.each(['false', 'true'])(
  'a workspace that is checked on two threads misses no change (daemon: %s)',
  async (NX_BND_DAEMON) => {
    const source = (word: string) => ({
      [`${LAST}/src/main/java/a/A.java`]: `package a; class A { String s = "${word}"; }`,
    });
    const root = tempFolder({
      'nx.json': '{}',
      ...Object.fromEntries(
        NAMES.flatMap((name) => [
          [`${name}/bnd.bnd`, ''],
          [`${name}/src/main/resources/r.txt`, name],
        ]),
      ),
      ...source('first'),
      // The last project packs what the first one writes in the same run.
      'p10/bnd.bnd': '-includeresource: made.txt;literal=first\n',
      [`${LAST}/bnd.bnd`]: '-includeresource: @../p10/target/p10.jar!/made.txt\n-dependson: p10\n',
    });
    const env = { NX_BND_DAEMON, NX_BND_CACHE: tempFolder() };
    const build = async () => {
      expect(await cliJson(root, ['build'], env)).toMatchObject({ ok: true });
      return unzip(join(root, LAST, `target/${LAST}.jar`));
    };
    try {
      for (let round = 0; round < 3; round++) await build();
      writeFiles(root, source('second'));
      expect((await build()).get('a/A.class')!.includes('second')).toBe(true);
      await build();
      const file = join(root, LAST, 'target/classes/a/A.class');
      const bytes = readFileSync(file);
      rmSync(file);
      await build();
      expect(readFileSync(file)).toEqual(bytes);
      writeFiles(root, { 'p10/bnd.bnd': '-includeresource: made.txt;literal=second\n' });
      expect(String((await build()).get('made.txt'))).toBe('second');

      // A program may write into the folders of a project that waits for it.
      const copy = `require('fs').writeFileSync('../${LAST}/src/main/resources/r.txt', 'third'); require('fs').writeFileSync('done.txt', '')`;
      writeFiles(root, {
        'p10/copy.js': copy,
        'p10/bnd.bnd':
          '-includeresource: made.txt;literal=second\n-prepare: done.txt <= copy.js; command:="node copy.js"\n',
      });
      expect(String((await build()).get('r.txt'))).toBe('third');
    } finally {
      await cliJson(root, ['daemon', 'stop'], env);
    }
  },
);
