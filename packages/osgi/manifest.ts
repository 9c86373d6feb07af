import { fail } from '@nx-bnd/diagnostics';
import { decodeText } from '@nx-bnd/files';

/** Headers in order. Names keep their spelling and match in any letter case (JAR specification, "Notes on Manifest"). */
export class Headers implements Iterable<[string, string]> {
  private readonly byLowerCase = new Map<string, [string, string]>();

  constructor(entries: Iterable<readonly [string, string]> = []) {
    for (const [name, value] of entries) this.set(name, value);
  }

  get size(): number {
    return this.byLowerCase.size;
  }

  get(name: string): string | undefined {
    return this.byLowerCase.get(name.toLowerCase())?.[1];
  }

  has(name: string): boolean {
    return this.byLowerCase.has(name.toLowerCase());
  }

  set(name: string, value: string): this {
    this.byLowerCase.set(name.toLowerCase(), [name, value]);
    return this;
  }

  delete(name: string): void {
    this.byLowerCase.delete(name.toLowerCase());
  }

  [Symbol.iterator](): Iterator<[string, string]> {
    return this.byLowerCase.values();
  }
}

/** Whatever its parameters are. Missing for a JAR that is no bundle. */
export function symbolicNameIn(headers: Headers | undefined): string | undefined {
  return /^[\s"']*([^;,"']*)/.exec(headers?.get('Bundle-SymbolicName') ?? '')![1].trim() || undefined;
}

export interface Manifest {
  readonly main: Headers;
  /** By the value of their `Name` header. */
  readonly sections: ReadonlyMap<string, Headers>;
}

export const MANIFEST_PATH = 'META-INF/MANIFEST.MF';

export function isHeaderName(name: string): boolean {
  return /^[A-Za-z\d][\w-]{0,69}$/.test(name);
}

/** The lines as byte strings: older writers break a line inside a character, so decoding waits until they are joined. */
function physicalLines(bytes: Buffer): string[] {
  const isWide = bytes[0] >= 0xfe || bytes[0] === 0 || bytes[1] === 0;
  const narrow = isWide ? Buffer.from(decodeText(bytes).text) : bytes;
  return narrow
    .toString('latin1')
    .replace(/^\xef\xbb\xbf/, '')
    .split(/\r\n|\r|\n/);
}

function decodeValue(byteString: string): string {
  return /[\x80-\xff]/.test(byteString) ? decodeText(Buffer.from(byteString, 'latin1')).text : byteString;
}

/** Each header of a manifest with its line. `section` is 0 for the main section. */
export function* manifestLines(
  bytes: Buffer,
  file: string,
): Generator<{ name: string; value: string; line: number; section: number }> {
  const lines = physicalLines(bytes);
  let section = 0;
  let sectionHasHeaders = false;
  for (let index = 0; index < lines.length; index++) {
    const line = index + 1;
    let text = lines[index];
    if (text.trim() === '' || text === '\x1a') {
      if (sectionHasHeaders) section++;
      sectionHasHeaders = false;
      continue;
    }
    while (/^[ \t]/.test(lines[index + 1] ?? '')) text += lines[++index].slice(1);
    const colon = text.indexOf(':');
    const name = text.slice(0, Math.max(colon, 0)).trimEnd();
    if (!/^[\w.-]+$/.test(name))
      fail('manifest-syntax', `line ${line} of ${file} is not a manifest header`, {
        file,
        line,
        help: 'write `Name: value`, and start each continuation line with one space',
      });
    sectionHasHeaders = true;
    yield { name, value: decodeValue(text.slice(colon + 1).replace(/^[ \t]/, '')), line, section };
  }
}

export function parseManifest(bytes: Buffer, file: string): Manifest {
  const main = new Headers();
  const sections = new Map<string, Headers>();
  let current = { section: 0, headers: main };
  for (const { name, value, line, section } of manifestLines(bytes, file)) {
    if (section === current.section) current.headers.set(name, value);
    else if (name.toLowerCase() === 'name') {
      current = { section, headers: sections.get(value) ?? new Headers() };
      sections.set(value, current.headers);
    } else
      fail('manifest-syntax', `${name} in ${file} follows a blank line, which ends the main section`, {
        file,
        line,
        help: 'remove the blank line, or start the new section with a `Name:` header',
      });
  }
  return { main, sections };
}

const LINE_BYTES = 72;

/** Breaks between characters, so that each line is valid UTF-8 by itself. */
function foldLine(name: string, value: string): string {
  if (!isHeaderName(name))
    fail('header-name', `"${name}" cannot be the name of a manifest header`, {
      help: 'use up to 70 letters, digits, - and _',
    });
  const bytes = Buffer.from(`${name}: ${value.replace(/[\r\n\0]/g, ' ')}`);
  const parts: string[] = [];
  for (let start = 0; start < bytes.length;) {
    let end = Math.min(bytes.length, start + LINE_BYTES - (start === 0 ? 0 : 1));
    while ((bytes[end] & 0xc0) === 0x80) end--;
    parts.push(bytes.toString('utf8', start, end));
    start = end;
  }
  return `${parts.join('\r\n ')}\r\n`;
}

/** `Manifest-Version` comes first; the other headers and the sections are sorted. */
export function writeManifest({ main, sections }: Manifest): Buffer {
  const block = (lead: string, value: string, headers: Headers): string => {
    const rest = [...headers].filter(([name]) => name.toLowerCase() !== lead.toLowerCase());
    rest.sort(([left], [right]) => (left.toLowerCase() < right.toLowerCase() ? -1 : 1));
    return `${foldLine(lead, value)}${rest.map((header) => foldLine(...header)).join('')}\r\n`;
  };
  const named = [...sections].sort(([left], [right]) => (left < right ? -1 : 1));
  const head = block('Manifest-Version', main.get('Manifest-Version') ?? '1.0', main);
  return Buffer.from(head + named.map(([name, headers]) => block('Name', name, headers)).join(''));
}
