import { lineAt, readText } from '@nx-bnd/files';

/** Text from a file, with the offset there of each character: a continued line has gaps. */
export interface Excerpt {
  readonly file: string;
  readonly text: string;
  readonly offsets: readonly number[];
}

export function sliceOf({ file, text, offsets }: Excerpt, start: number, end?: number): Excerpt {
  return { file, text: text.slice(start, end), offsets: offsets.slice(start, end) };
}

export function wholeFile(file: string): Excerpt {
  const { text } = readText(file);
  return { file, text, offsets: Array.from({ length: text.length }, (_, offset) => offset) };
}

/** The line of a `.bnd` file or of a manifest that starts at `line`, joined with those that continue it. */
export function logicalLine(file: string, line: number): Excerpt {
  const source = readText(file).text;
  const step = /\.mf$/i.test(file) ? /(?:\r\n|\r|\n)[ \t]|(.)/y : /\\(?:\r\n|\r|\n)[ \t\f]*|(\\?.)/y;
  const lineEnd = [...source.matchAll(/\r\n|\r|\n/g)][line - 2];
  step.lastIndex = lineEnd ? lineEnd.index + lineEnd[0].length : 0;
  let text = '';
  const offsets: number[] = [];
  for (let match = step.exec(source); match; match = step.exec(source)) {
    const kept = match[1] ?? '';
    text += kept;
    for (let index = 0; index < kept.length; index++) offsets.push(match.index + index);
  }
  return { file, text, offsets };
}

/** The text of the element `name` that starts at `line` of a POM. Undefined where there is none, or it holds markup. */
export function elementText(file: string, line: number, name: string): Excerpt | undefined {
  const whole = wholeFile(file);
  const element = [...whole.text.matchAll(/(<([\w.-]+)>\s*)([^<&]*)<\/\2>/g)].find(
    ({ 2: tag, index }) => tag === name && lineAt(whole.text, index) === line,
  );
  const start = element && element.index + element[1].length;
  return element && sliceOf(whole, start!, start! + element[3].length);
}
