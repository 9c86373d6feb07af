import { warning, type Diagnostic, type Place } from '@nx-bnd/diagnostics';

const PATH_KEYS =
  /^(-(include|classpath|sourcepath|output|manifest|wab|buildpath|testpath|sub)|Include-Resource$|Bundle-ClassPath$)/;

function curlyQuotes(_key: string, text: string, place: Place): Diagnostic | undefined {
  const quote = /;[^,;=]{1,80}=\s*([“”„‘’])/.exec(text)?.[1];
  if (quote === undefined) return undefined;
  return warning('curly-quote', `${quote} is a curly quote, so it does not quote the value`, {
    ...place,
    help: 'replace the curly quotes with "',
  });
}

function lookAlike(key: string, text: string, place: Place): Diagnostic | undefined {
  const inKey = /[\u2010-\u2015\u2212\u200b\ufeff]/.exec(key)?.[0];
  const inList = /^(-|(Export|Import|Private|Require)-)/.test(key)
    ? /(?:^|[:,;])[ \t]{0,80}([\u00a0\u200b])/.exec(text)?.[1]
    : undefined;
  const found = text.includes(key) ? (inKey ?? inList) : inList;
  if (found === undefined) return undefined;
  const code = found.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0');
  return warning('look-alike', `this line has U+${code}, which only looks like a hyphen or a blank`, {
    ...place,
    help: 'type it again as plain text',
  });
}

/** The escapes that are valid pass in silence otherwise, as in `res\notes.txt`. */
function windowsPath(key: string, text: string, place: Place): Diagnostic | undefined {
  if (!text.includes('\\')) return undefined;
  const afterDrive = /(?:^|[\s,=@"'])[A-Za-z]:\\([tnrf])/.exec(text)?.[1];
  const inPath = PATH_KEYS.test(key) && !text.includes('literal') ? /[\w.}]\\([tnrf])\w/.exec(text)?.[1] : undefined;
  const letter = afterDrive ?? inPath;
  if (letter === undefined) return undefined;
  return warning('windows-path', `\\${letter} is a control character, but this looks like a Windows path`, {
    ...place,
    help: 'write paths with /, on Windows too',
  });
}

/** What word processors and Windows habits do to one line of the definition of `key`. */
export function typingSlips(key: string, text: string, place: Place): Diagnostic[] {
  if (!/[\\\u00a0-\uffff]./.test(text)) return [];
  return [curlyQuotes, lookAlike, windowsPath].flatMap((slip) => slip(key, text, place) ?? []);
}
