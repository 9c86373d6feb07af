import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/** The path of a program. Servers lie in /usr/sbin, which is often not on a user's PATH. */
export function findTool(name: string) {
  const file = process.platform === 'win32' ? `${name}.exe` : name;
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin'];
  return folders.map((folder) => join(folder, file)).find((path) => existsSync(path));
}

/**
 * Stands for `test` and `test.each` where more is needed than Node, a JDK and Maven: `testWith('xz')(name, body)`.
 * If a tool is absent, the test is skipped and named. Where CI is set, it fails.
 */
export function testWith(...tools: string[]): typeof test {
  const absent = tools.filter((tool) => !findTool(tool)).join(', ');
  if (!absent) return test;
  const without = (declare: (name: string, body: () => void) => void) => (name: string) => {
    if (!process.env.CI) process.stderr.write(`Skipped for want of ${absent}: ${name}\n`);
    declare(`${name} (needs ${absent})`, () => {
      throw new Error(`Install ${absent}. Where CI is set, no test is skipped.`);
    });
  };
  const base = process.env.CI ? test : test.skip;
  return Object.assign(without(base), { each: (rows: unknown[]) => without(base.each(rows)) }) as typeof test;
}
