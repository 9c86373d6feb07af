import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { requireJdk } from '@nx-bnd/jdk';
import { tempFolder } from '../../test-support';
import { inCodePage } from './code-page';
import { runJava } from './java';

test('a class path that no command line could hold reaches javac and java, and other arguments stay whole', async () => {
  const jdk = requireJdk('run the tests');
  const cwd = tempFolder({
    'my source/Echo.java': `public class Echo { public static void main(String[] args) {
      for (String arg : args) System.out.print(java.util.Arrays.toString(arg.chars().toArray())); } }`,
  });
  const classpath = [...Array.from({ length: 3000 }, (_, it) => `${'absent '.repeat(8)}${it}`), 'caf\u00e9'].join(
    delimiter,
  );
  const compiled = await runJava({
    jdk,
    tool: 'javac',
    args: ['-cp', classpath, '-d', 'caf\u00e9', 'my source/Echo.java'],
    cwd,
  });
  expect([compiled.output, existsSync(join(cwd, 'caf\u00e9/Echo.class'))]).toEqual(['', true]);
  const given = ['a b', 'C:\\new\\', `"it's"`, '', '#no comment', '@no file', 'two\nlines', '\u00e9'];
  const { output } = await runJava({ jdk, args: ['-cp', classpath, 'Echo', ...given], cwd });
  expect(output).toBe(given.map((it) => `[${[...it].map((letter) => letter.charCodeAt(0)).join(', ')}]`).join(''));
});

test.each([
  ['1252', 'a\u00e9\u20ac\u0416', '61e9803f'],
  ['1251', '\u0416', 'c6'],
  ['932', '\u8868', '955c'],
  ['65001', '\u00e9', 'c3a9'],
])('code page %s', (page, text, bytes) => {
  expect(inCodePage(text, () => page).toString('hex')).toBe(bytes);
});
