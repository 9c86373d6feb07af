import { warning, type Report } from '@nx-bnd/diagnostics';
import { splitLines } from '@nx-bnd/files';
import { typingSlips } from './typing-slips';
import type { Definition } from './types';

const ESCAPES: Readonly<Record<string, string>> = { t: '\t', n: '\n', r: '\r', f: '\f' };
const MEANT_LITERALLY = '\\:=#!"\'';
const DOS_END = '\x1a';

const isBlank = (character: string | undefined): boolean =>
  character === ' ' || character === '\t' || character === '\f';

/** Reads the lines of a file, following continuation backslashes. */
class PropertyReader {
  private row = 0;
  private column = 0;

  constructor(
    private readonly lines: readonly string[],
    private readonly file: string | undefined,
    private readonly report: Report,
  ) {}

  readAll(): Definition[] {
    const definitions: Definition[] = [];
    for (; this.row < this.lines.length; this.row++) {
      this.column = 0;
      this.skipBlanks();
      const first = this.lines[this.row][this.column];
      if (first !== undefined && first !== '#' && first !== '!') definitions.push(this.definition());
    }
    return definitions.filter(({ key }) => key !== '');
  }

  private definition(): Definition {
    const { file } = this;
    const line = this.row + 1;
    const key = this.readUntil(/[\\:= \t\f]/g, []);
    const breaks: number[] = [];
    this.skipBlanks();
    while (this.continues()) this.nextRow();
    const hasSeparator = /[:=]/.test(this.lines[this.row][this.column] ?? '');
    if (hasSeparator) this.column++;
    this.skipBlanks();
    const raw = this.readUntil(/\\/g, breaks);
    if (/[\s"'“”‘’,;\\()#:=|^&!?~]/.test(key) || (key === '' && hasSeparator))
      this.warn('invalid-key', `"${key}" is unlikely to be meant as a key`, line, {
        help: 'if the line continues the one before it, end that one with a backslash',
        phrase: `Invalid property key: \`${key}\``,
      });
    else if (!hasSeparator && raw === '' && key !== '')
      this.warn('key-without-value', `${key} has no value`, line, {
        help: `if the line continues the one before it, end that one with a backslash; for an empty value, write \`${key}:\``,
        phrase: `No value specified for key: ${key}`,
      });
    for (let row = line - 1; row <= this.row; row++)
      for (const slip of typingSlips(key, this.lines[row], { file, line: row + 1 })) this.report(slip);
    return breaks.length > 0 ? { key, raw, file, line, breaks } : { key, raw, file, line };
  }

  private skipBlanks(): void {
    while (isBlank(this.lines[this.row][this.column])) this.column++;
  }

  /** Reads to the end of the logical line, or to a match of `stop` other than a backslash. */
  private readUntil(stop: RegExp, breaks: number[]): string {
    for (let text = ''; ;) {
      const line = this.lines[this.row];
      stop.lastIndex = this.column;
      const end = stop.exec(line)?.index ?? line.length;
      text += line.slice(this.column, end);
      this.column = end;
      if (line[end] !== '\\') return text;
      if (this.continuesWithTwo()) this.column++;
      if (this.column + 1 < line.length) text += this.escape(line);
      else if (!this.continues()) return text;
      else {
        this.nextRow();
        breaks.push(text.length);
      }
    }
  }

  private continues(): boolean {
    const line = this.lines[this.row];
    return this.column === line.length - 1 && line[this.column] === '\\' && this.row + 1 < this.lines.length;
  }

  /** bnd continues any line that ends in two backslashes. Before a key of its own, they can only mean one. */
  private continuesWithTwo(): boolean {
    const line = this.lines[this.row];
    if (line.slice(this.column) !== '\\\\' || !/^[ \t\f]+[^\s#]/.test(this.lines[this.row + 1] ?? '')) return false;
    this.warn('invalid-escape', 'the line ends in two backslashes, and continues as if it ended in one', this.row + 1, {
      help: 'remove one; for a backslash at the end of a value, write \\u005c',
      phrase: `Found odd number of backslashes before '${this.lines[this.row + 1].trimStart()[0]}'`,
    });
    return true;
  }

  private nextRow(): void {
    this.row++;
    this.column = 0;
    this.skipBlanks();
  }

  private escape(line: string): string {
    const start = this.column;
    const letter = line[start + 1];
    this.column += 2;
    if (MEANT_LITERALLY.includes(letter)) return letter;
    if (letter === 'u') {
      const digits = line.slice(start + 2, start + 6);
      if (/^[\da-f]{4}$/i.test(digits)) {
        this.column += 4;
        return String.fromCharCode(parseInt(digits, 16));
      }
      this.warn('invalid-escape', `\\u${digits} is not a Unicode escape`, this.row + 1, {
        help: 'write four hexadecimal digits after \\u; in a Windows path, use / or \\\\',
        phrase: `Invalid unicode string \\u${digits}`,
      });
      return '\\u';
    }
    if (isBlank(letter))
      this.warn('blank-after-backslash', 'a blank follows the backslash, so the line does not continue', this.row + 1, {
        help: 'remove the blank, or write \\u0020 for a space',
        phrase: 'Found \\<whitespace>. This is allowed in a properties file but not in bnd to prevent mistakes',
      });
    else if (ESCAPES[letter] === undefined)
      this.warn('invalid-escape', `the backslash of \\${letter} is dropped`, this.row + 1, {
        help: `write \\\\${letter} to keep it; in a Windows path, use /`,
        phrase: `Found odd number of backslashes before '${letter}'`,
      });
    return ESCAPES[letter] ?? letter;
  }

  private warn(code: string, message: string, line: number, more: { help: string; phrase: string }): void {
    this.report(warning(code, message, { file: this.file, line, ...more }));
  }
}

/** Every key of a file in bnd's dialect of Java's property syntax, in order, with repeats. */
export function parseProperties(text: string, file: string | undefined, report: Report): Definition[] {
  return new PropertyReader(splitLines(text.endsWith(DOS_END) ? text.slice(0, -1) : text), file, report).readAll();
}
