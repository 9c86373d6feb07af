import { fail } from '@nx-bnd/diagnostics';

/** One name of a header with its parameters (OSGi Core §3.2.4). `a;b;x=1` is two clauses. */
export interface Clause {
  readonly name: string;
  /** Attributes and directives, in order. A directive's key ends in a colon, as in `uses:`. */
  readonly params: ReadonlyMap<string, string>;
  /** The declared types of attributes, such as `List<Version>`. Plain strings have none. */
  readonly types?: ReadonlyMap<string, string>;
}

export function clause(name: string, params: Readonly<Record<string, string>> = {}): Clause {
  return { name, params: new Map(Object.entries(params)) };
}

export function isDirective(key: string): boolean {
  return key.endsWith(':');
}

class Scanner {
  private position = 0;
  /** The separator that ended the last token, or the empty string at the end. */
  separator = ',';

  constructor(private readonly text: string) {}

  /** Reads up to the next of `separators` outside quotes. Undefined where nothing but blanks stood. */
  token(separators: string): string | undefined {
    const { text } = this;
    let token = '';
    let blanks = '';
    let quoted = false;
    for (; this.position < text.length && !separators.includes(text[this.position]); this.position++) {
      const character = text[this.position];
      if (character <= ' ') blanks += character;
      else {
        const opensQuote: boolean = token === '' && !quoted && (character === '"' || character === "'");
        const isSpecial = character === '"' || character === "'" || character === '\\';
        token +=
          (token === '' ? '' : blanks) +
          (opensQuote ? this.quoted(character) : isSpecial ? this.verbatim() : character);
        blanks = '';
        quoted ||= opensQuote;
      }
    }
    this.separator = text[this.position++] ?? '';
    return token === '' && !quoted ? undefined : token;
  }

  /** Inside a token, an escape or a quotation hides separators, and stays as it is written. */
  private verbatim(): string {
    const span = /\\[^]|"(?:\\[^]|[^"\\])*"|'(?:\\[^]|[^'\\])*'/y;
    span.lastIndex = this.position;
    const character = this.text[this.position];
    const found = span.exec(this.text)?.[0] ?? (character === '"' ? this.quoted(character) : character);
    this.position += found.length - 1;
    return found;
  }

  private quoted(quote: string): string {
    const { text } = this;
    const start = this.position;
    let value = '';
    for (this.position++; this.position < text.length; this.position++) {
      if (text[this.position] === quote) return value;
      if (text[this.position] === '\\' && text[this.position + 1] === quote) this.position++;
      else if (text[this.position] === '\\' && text[this.position + 1] === '\\') value += text[this.position++];
      value += text[this.position];
    }
    // The text after the quote is left out: it may be a password.
    const before = /[^,;=]{0,40}=?$/.exec(text.slice(Math.max(0, start - 41), start))?.[0].trim();
    return fail('header-syntax', `a quote${before ? ` after ${before}` : ''} is never closed`, {
      help: `add the closing ${quote}`,
    });
  }
}

/**
 * Reads a header or an instruction as leniently as bnd: either kind of quote, spare blanks and spare commas.
 * Repeated names stay. Wrap the call in `at(place, …)` so that a syntax error names its file.
 */
export function parseClauses(header: string | undefined): Clause[] {
  const clauses: Clause[] = [];
  const scanner = new Scanner(header ?? '');
  while (scanner.separator !== '') {
    const names = [scanner.token(',;')];
    const params = new Map<string, string>();
    let types: Map<string, string> | undefined;
    while (scanner.separator === ';') {
      const key = scanner.token(',;=');
      if ((scanner.separator as string) !== '=') {
        names.push(key);
        continue;
      }
      const value = scanner.token(',;') ?? '';
      if (key === undefined) continue;
      const typed = /^([^:]+):\s*(String|Version|Long|Double|List)(?:\s*<\s*(String|Version|Long|Double)\s*>)?$/.exec(
        key,
      );
      const name = typed ? typed[1].trim() : key.endsWith(':') ? `${key.slice(0, -1).trimEnd()}:` : key;
      params.set(name, value);
      if (typed && typed[2] !== 'String')
        (types ??= new Map()).set(name, typed[2] === 'List' ? `List<${typed[3] ?? 'String'}>` : typed[2]);
    }
    for (const name of names) if (name) clauses.push(types ? { name, params, types } : { name, params });
  }
  return clauses;
}

/** Splits at commas outside quotes, trims, and drops empty items. */
export function splitList(text: string | undefined): string[] {
  if (text === undefined) return [];
  if (!/["'\\]/.test(text))
    return text
      .split(',')
      .map((item) => item.trim())
      .filter(Boolean);
  const items: string[] = [];
  for (const scanner = new Scanner(text); scanner.separator !== '';) items.push(scanner.token(',') ?? '');
  return items.filter(Boolean);
}

function quote(text: string): string {
  // The parser keeps backslashes, so only one that would swallow a quote needs its own.
  return `"${text.replace(/\\[^]?|"/g, (found) => (found === '"' || found === '\\' ? `\\${found}` : found === '\\"' ? '\\\\\\"' : found))}"`;
}

export function formatClause({ name, params, types }: Clause): string {
  let text = /[,;"']|\\$/.test(name) ? quote(name) : name;
  for (const [key, value] of params) {
    const type = types?.get(key);
    const isToken = /^[\w-]+$/.test(value) && !key.endsWith('version');
    text += `;${key}${type ? `:${type}` : ''}=${isToken ? value : quote(value)}`;
  }
  return text;
}

export function formatClauses(clauses: Iterable<Clause>): string {
  return Array.from(clauses, formatClause).join(',');
}
