const utf16 = (text: string) => Buffer.from(`\uFEFF${text}`, 'utf16le');

/** The ways in which editors save any text. */
export const SAVED_TEXT_FORMS: Record<string, (text: string) => string | Buffer> = {
  'a byte-order mark': (text) => `\uFEFF${text}`,
  'UTF-16': utf16,
  'big-endian UTF-16': (text) => utf16(text).swap16(),
  'Latin-1': (text) => Buffer.from(text, 'latin1'),
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  CR: (text) => text.replaceAll('\n', '\r'),
  tabs: (text) => text.replaceAll('\n', '\t\n\t'),
  'no final newline': (text) => text.trimEnd(),
};

/** Those, and the ways to write the same XML. */
export const SAVED_FORMS: typeof SAVED_TEXT_FORMS = {
  ...SAVED_TEXT_FORMS,
  'a declared encoding': (text) => Buffer.from(`<?xml version="1.0" encoding="ISO-8859-1"?>\n${text}`, 'latin1'),
  'a default namespace': (text) => text.replace(/<\w+/, '$& xmlns="urn:example"'),
  'prefixed names': (text) => text.replace(/<(\/?)(?=\w)/g, '<$1n:').replace(/<[\w:]+/, '$& xmlns:n="urn:example"'),
  comments: (text) => `<!-- <a> -->${text.replace(/<\//g, '<!-- </b> & -->$&')}`,
  CDATA: (text) => text.replace(/>([^<\n]+)</g, (_, value) => `>\n  <![CDATA[${value.replaceAll('&amp;', '&')}]]>\n<`),
  'a document type': (text) => `<!DOCTYPE x [<!ENTITY e "unused">]>\n${text}`,
  'single quotes and spaces': (text) => text.replace(/="([^"]*)"/g, " = '$1' "),
};
