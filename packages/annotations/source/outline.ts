/** A word or a sign of Java source, with the brackets that are open around it. */
export interface Token {
  readonly text: string;
  readonly line: number;
  readonly depth: number;
}

export interface SoughtMember {
  readonly name: string;
  /** Simple names. A field has none. */
  readonly parameterTypes?: readonly string[];
  readonly parameter?: number;
}

// JLS §3. What is never closed runs to the end, so that no match is tried twice.
const TOKEN =
  /\/\/.*|\/\*[^]*?(?:\*\/|$)|"""(?:\\[^]|[^\\])*?(?:"""|\\?$)|"(?:\\.|[^"\\\n])*"?|'(?:\\.|[^'\\\n])*'?|[\p{L}\p{N}_$]+|\S|\n/gu;
const TYPE_KEYWORDS = new Set(['class', 'interface', 'enum', 'record']);

export function tokenize(source: string): Token[] {
  const tokens: Token[] = [];
  let line = 1;
  let depth = 0;
  for (const [text] of source.replace(/\r\n?/g, '\n').matchAll(TOKEN)) {
    if (text === ')' || text === '}') depth--;
    if (!/^(\/[/*]|\n)/.test(text)) tokens.push({ text, line, depth });
    if (text === '(' || text === '{') depth++;
    if (text.includes('\n')) line += text.split('\n').length - 1;
  }
  return tokens;
}

/** The tokens between the bracket at `open` and its partner. */
function inside(tokens: readonly Token[], open: number): Token[] {
  let end = open + 1;
  while (end < tokens.length && tokens[end].depth > tokens[open].depth) end++;
  return tokens.slice(open + 1, end);
}

/** The line of a nested type's name, or of a member's name in it. With no `typeNames`, the package declaration's. */
export function lineOf(
  tokens: readonly Token[],
  typeNames: readonly string[],
  member?: SoughtMember,
): number | undefined {
  let line = tokens.find(({ text }) => text === 'package')?.line;
  let body = tokens;
  for (const [depth, name] of typeNames.entries()) {
    const scope = body;
    const at = scope.findIndex(
      (token, index) => token.depth === depth && token.text === name && TYPE_KEYWORDS.has(scope[index - 1]?.text),
    );
    const open = scope.findIndex((token, index) => index > at && token.depth === depth && token.text === '{');
    if (at < 0 || open < 0) return undefined;
    line = scope[at].line;
    body = inside(scope, open);
  }
  if (member === undefined) return line;
  const candidates = declarationsOf(member.name, body, typeNames.length);
  if (member.parameterTypes !== undefined) return methodLine(body, candidates, member);
  return body[candidates.find((at) => /^[;=,[]$/.test(body[at + 1]?.text)) ?? -1]?.line;
}

/** Where `name` stands in a class body, outside method bodies, annotations and initialisers. */
function declarationsOf(name: string, body: readonly Token[], depth: number): number[] {
  const found: number[] = [];
  let inInitialiser = false;
  for (const [at, { text, depth: level }] of body.entries()) {
    if (level !== depth) continue;
    if (text === '=' || text === ';') inInitialiser = text === '=';
    const before = body[at - 1]?.text;
    if (text === name && (inInitialiser ? before === ',' : before !== '@' && before !== '.')) found.push(at);
  }
  return found;
}

function methodLine(body: readonly Token[], candidates: number[], member: SoughtMember): number | undefined {
  const types = member.parameterTypes ?? [];
  const overloads = candidates
    .filter((at) => body[at + 1]?.text === '(')
    .map((at) => ({ name: body[at], parameters: splitParameters(inside(body, at + 1)) }))
    .filter(({ parameters }) => parameters.length === types.length);
  const exact = overloads.find(({ parameters }) =>
    parameters.every((tokens, position) => tokens.some(({ text }) => text === types[position])),
  );
  const method = exact ?? overloads.at(0);
  return (method?.parameters[member.parameter ?? -1]?.at(-1) ?? method?.name)?.line;
}

function splitParameters(tokens: readonly Token[]): Token[][] {
  const parameters: Token[][] = tokens.length > 0 ? [[]] : [];
  let openAngles = 0;
  for (const token of tokens) {
    if (token.depth !== tokens[0].depth) continue;
    if (token.text === '<' || token.text === '>') openAngles += token.text === '<' ? 1 : -1;
    else if (openAngles === 0 && token.text === ',') parameters.push([]);
    else if (openAngles === 0) parameters[parameters.length - 1].push(token);
  }
  return parameters;
}
