export interface Token {
  readonly text: string;
  readonly line: number;
  /** The Javadoc comment that stands right before it. */
  readonly javadoc?: string;
}

// JLS §3. Comments, text blocks, strings and characters each match as a whole, even if the file ends inside one.
const TOKEN =
  /\/\*[^]*?(?:\*\/|$)|\/\/[^\r\n]*|"""[^]*?(?<!(?<!\\)\\)(?:"""|$)|"(?:[^"\\\r\n]|\\.){0,65535}"?|'(?:[^'\\\r\n]|\\.){0,8}'?|\.\.\.|[\w$\xa1-\uffff]+|\r\n|[\r\n]|\S/g;

export function isName(text: string): boolean {
  return /^[A-Za-z_$\xa1-\uffff]/.test(text);
}

export function tokenize(source: string): Token[] {
  const tokens: Token[] = [];
  let line = 1;
  let javadoc: string | undefined;
  for (const [text] of source.matchAll(TOKEN)) {
    // JEP 467 writes Javadoc as a run of `///` lines.
    if (text.startsWith('///')) javadoc = `${javadoc ?? ''}\n${text}`;
    else if (text.startsWith('/**')) javadoc = text;
    else if (!/^(\/[/*]|[\r\n])/.test(text)) {
      tokens.push({ text, line, javadoc });
      javadoc = undefined;
    }
    line += text.match(/\r\n|\r|\n/g)?.length ?? 0;
  }
  return tokens;
}
