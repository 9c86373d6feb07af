import { isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { fail } from '@nx-bnd/diagnostics';

export type Encoding = 'utf-8' | 'utf-16le' | 'utf-16be' | 'windows-1252';

/** How a file was saved. */
export interface TextFormat {
  readonly encoding: Encoding;
  readonly byteOrderMark: boolean;
  readonly lineEnd: '\n' | '\r\n' | '\r';
}

export interface DecodedText extends TextFormat {
  /** Without the byte-order mark. Line ends are as in the file, so that an edit can leave them alone. */
  readonly text: string;
}

// Windows-1252 is Latin-1 but for 0x80 to 0x9F.
const WINDOWS_1252_EXTRAS = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

function detectEncoding(bytes: Buffer): Encoding {
  if (bytes.length >= 2 && bytes.length % 2 === 0) {
    if ((bytes[0] === 0xff && bytes[1] === 0xfe) || (bytes[0] !== 0 && bytes[1] === 0)) return 'utf-16le';
    if ((bytes[0] === 0xfe && bytes[1] === 0xff) || (bytes[0] === 0 && bytes[1] !== 0)) return 'utf-16be';
  }
  return isUtf8(bytes) ? 'utf-8' : 'windows-1252';
}

function decode(bytes: Buffer, encoding: Encoding): string {
  if (encoding === 'utf-8') return bytes.toString('utf8');
  if (encoding === 'utf-16le') return bytes.toString('utf16le');
  if (encoding === 'utf-16be') return Buffer.from(bytes).swap16().toString('utf16le');
  return bytes.toString('latin1').replace(/[\x80-\x9f]/g, (extra) => WINDOWS_1252_EXTRAS[extra.charCodeAt(0) - 0x80]);
}

/** Reads UTF-8, UTF-16, Latin-1 and Windows-1252, with or without a byte-order mark. */
export function decodeText(bytes: Buffer): DecodedText {
  const encoding = detectEncoding(bytes);
  const decoded = decode(bytes, encoding);
  const text = decoded.replace(/^(\uFEFF|ï»¿)+/, '');
  const lineEnd = (/\r\n|\r|\n/.exec(text)?.[0] ?? '\n') as TextFormat['lineEnd'];
  return { text, encoding, byteOrderMark: decoded.startsWith('\uFEFF'), lineEnd };
}

/** The inverse of `decodeText`. Line ends are written as they are in `text`. */
export function encodeText(text: string, { encoding, byteOrderMark }: TextFormat): Buffer {
  const marked = byteOrderMark ? `\uFEFF${text}` : text;
  if (encoding === 'utf-8') return Buffer.from(marked);
  if (encoding === 'utf-16le') return Buffer.from(marked, 'utf16le');
  if (encoding === 'utf-16be') return Buffer.from(marked, 'utf16le').swap16();
  const narrow = marked.replace(/[\u0100-\u{10ffff}]/gu, (wide) => {
    const index = WINDOWS_1252_EXTRAS.indexOf(wide);
    if (index >= 0) return String.fromCharCode(0x80 + index);
    return fail('text-encoding', `"${wide}" cannot be written to a Windows-1252 file`, { help: 'save it as UTF-8' });
  });
  return Buffer.from(narrow, 'latin1');
}

export function readText(file: string): DecodedText {
  return decodeText(readFileSync(file));
}

export function splitLines(text: string): string[] {
  return text.split(/\r\n|\r|\n/);
}

/** The line, from 1, that holds `offset`. */
export function lineAt(text: string, offset: number): number {
  return splitLines(text.slice(0, offset)).length;
}

/** By UTF-16 code unit, as Java sorts, whatever the locale. */
export function compareText(left: string, right: string): number {
  return left < right ? -1 : left > right ? 1 : 0;
}

const HTML_ESCAPES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&#39;',
};

/** Safe in HTML text and in quoted attributes. */
export function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (special) => HTML_ESCAPES[special]);
}

/** `1 file`, `2 files`. */
export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
