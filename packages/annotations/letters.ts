const ASCII_CLASSES: Readonly<Record<string, string>> = { L: 'A-Za-z', Lu: 'A-Z', Ll: 'a-z', N: '0-9' };

/**
 * A pattern for use on `text`, with classes such as `\p{Lu}` inside brackets. Each Unicode class takes a millisecond
 * to compile, so plain text gets by without them.
 */
export function letterPattern(text: string, source: string, flags = ''): RegExp {
  if (/[^ -~]/.test(text)) return new RegExp(source, `${flags}u`);
  return new RegExp(
    source.replace(/\\p\{(\w+)\}/g, (_, name: string) => ASCII_CLASSES[name]),
    flags,
  );
}
