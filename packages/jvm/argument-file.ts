import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Scratch } from '@nx-bnd/files';
import type { Jdk } from '@nx-bnd/jdk';
import { inCodePage } from './code-page';

/** Windows takes 32,767 characters in all, quotes included. Linux takes more, but the same limit keeps them alike. */
const LONGEST_LINE = 24_000;
const TOOLS_WITH_ARGUMENT_FILES = ['javac', 'javadoc', 'jar'];

export interface CommandLine {
  readonly jdk: Jdk;
  readonly tool: string;
  /** For the JVM. Those of a tool start with `-J`. */
  readonly options: readonly string[];
  readonly args: readonly string[];
}

const ESCAPES: Readonly<Record<string, string>> = { '\n': '\\n', '\r': '\\r', '\\': '\\\\', '"': '\\"' };
const quoted = (argument: string): string => `"${argument.replace(/[\n\r\\"]/g, (it) => ESCAPES[it])}"\n`;

function contentOf({ jdk, tool }: CommandLine, words: readonly string[]): Buffer {
  // The tools read the file in the default charset, which is UTF-8 from Java 18 on (JEP 400).
  const isUtf8 = process.platform !== 'win32' || (tool !== 'java' && jdk.feature >= 18);
  if (isUtf8) return Buffer.from(words.map(quoted).join(''));
  if (tool !== 'java') return inCodePage(words.map(quoted).join(''));
  // `java` unquotes bytes, and the second byte of a Japanese character may be a backslash.
  return Buffer.from(words.map((word) => quoted(inCodePage(word).toString('latin1'))).join(''), 'latin1');
}

/** The arguments to start it with. Where they are too long for a command line, they go into an `@file`. */
export function shortened(line: CommandLine, scratch: Scratch): string[] {
  const { jdk, tool, options, args } = line;
  const all = [...options, ...args];
  const readsFiles = tool === 'java' ? jdk.feature >= 9 : TOOLS_WITH_ARGUMENT_FILES.includes(tool);
  if (!readsFiles || all.reduce((length, word) => length + word.length + 3, 0) <= LONGEST_LINE) return all;
  // An argument file can name no other, and can give a tool no -J option.
  const isFile = (word: string): boolean => word.startsWith('@');
  const [outside, inside] =
    tool === 'java'
      ? [options.filter(isFile), [...options.filter((it) => !isFile(it)), ...args]]
      : [[...options, ...args.filter(isFile)], args.filter((it) => !isFile(it))];
  const file = join(scratch.folder(), 'arguments');
  writeFileSync(file, contentOf(line, inside));
  return [...outside, `@${file}`];
}
