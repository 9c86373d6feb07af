import { basename } from 'node:path';
import { error, fail, type Report } from '@nx-bnd/diagnostics';
import { encodeText, readText, writeAtomically } from '@nx-bnd/files';
import { parseProperties, type Settings } from '@nx-bnd/instructions';
import type { Clause } from '@nx-bnd/osgi';
import { listedBundles, startLevelRule } from './run-bundles';

const KEY = '-runbundles';

/** In single quotes, as bnd writes them. */
function entryText({ name, params }: Clause): string {
  const quoted = (value: string): string => (/^[\w.-]+$/.test(value) ? value : `'${value.replaceAll("'", "\\'")}'`);
  return [quoted(name), ...[...params].map(([key, value]) => `${key}=${quoted(value)}`)].join(';');
}

/** The lines by which `-runbundles` differs from `wanted`. */
function differences(settings: Settings, wanted: readonly Clause[]): string[] {
  const isRandom = startLevelRule(settings).order === 'random';
  const texts = (clauses: readonly Clause[]): string[] =>
    clauses.map(({ name, params }) =>
      entryText({ name, params: new Map([...params].filter(([key]) => !isRandom || key !== 'startlevel')) }),
    );
  const [before, after] = [texts(listedBundles(settings)), texts(wanted)];
  const changes = [
    ...before.filter((text) => !after.includes(text)).map((text) => `- ${text}`),
    ...after.filter((text) => !before.includes(text)).map((text) => `+ ${text}`),
  ];
  return changes.length > 0 || isRandom || before.join() === after.join() ? changes : ['the order differs'];
}

export function checkRunBundles(file: string, settings: Settings, wanted: readonly Clause[], report: Report): void {
  const details = differences(settings, wanted);
  const place = settings.definition(KEY) ?? { file, line: undefined };
  if (details.length > 0)
    report(
      error('runbundles-outdated', `${KEY} is out of date`, {
        file: place.file,
        line: place.line,
        details,
        help: 'resolve with --write, and commit the result',
      }),
    );
}

/** A name from a repository stays text: it can neither end the line nor call a macro. */
function escaped(entry: string, isWide: boolean): string {
  if (/\$[({[<«‹]/.test(entry))
    fail('runbundles-unwritable', `${entry} would be read as a macro in ${KEY}`, {
      help: 'put that bundle in -runblacklist',
    });
  const unicode = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return entry.replaceAll('\\', '\\\\').replace(isWide ? /\p{Cc}/gu : /[^ -~]/g, unicode);
}

const continues = (line: string): boolean => /(?<!\\)(?:\\\\)*\\[\r\n]*$/.test(line);

/** Replaces the value of `-runbundles`, or appends it. Every other byte stays. Returns whether anything changed. */
export function writeRunBundles(file: string, settings: Settings, wanted: readonly Clause[]): boolean {
  if (differences(settings, wanted).length === 0) return false;
  const winner = settings.instructions.definitions.get(KEY);
  const yields = (location?: string): boolean => location === file || isIncludedWeakly(settings, location);
  if (winner && !yields(winner.file))
    fail('runbundles-unwritable', `${KEY} comes from an included file, which would win over ${basename(file)}`, {
      file: winner.file,
      line: winner.line,
      help: 'remove it there, or put ~ before that file in -include',
    });
  const saved = readText(file);
  const { lineEnd } = saved;
  const lines: string[] = saved.text.match(/[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+/g) ?? [];
  const old = parseProperties(saved.text, file, () => {}).findLast(({ key }) => key === KEY);
  if (old === undefined && lines.length > 0) {
    if (!/[\r\n]$/.test(saved.text)) lines.push(lines.pop() + lineEnd);
    if (continues(lines.at(-1)!)) lines.push(lineEnd);
  }
  const first = old ? old.line! - 1 : lines.length;
  let last = first;
  while (last + 1 < lines.length && continues(lines[last])) last++;
  const head = /^\s*-runbundles[ \t]*[:=]/.exec(lines[first] ?? '')?.[0] ?? `${KEY}:`;
  const model = last > first ? lines[first + 1] : lines.find((_, index) => index > 0 && continues(lines[index - 1]));
  const indent = /^[ \t]+/.exec(model ?? '')?.[0] ?? '\t';
  const entries = wanted.map(
    (clause) => `\\${lineEnd}${indent}${escaped(entryText(clause), saved.encoding !== 'windows-1252')}`,
  );
  const ending = old ? /[\r\n]*$/.exec(lines[last])![0] : lineEnd;
  lines.splice(first, last - first + 1, `${head} ${entries.join(',')}`.trimEnd() + ending);
  writeAtomically(file, encodeText(lines.join(''), saved));
  return true;
}

/** Whether `-include` has a `~` before the file, so that the includer's own keys win. */
function isIncludedWeakly({ instructions }: Settings, included: string | undefined): boolean {
  const include = parseProperties(readText(instructions.file!).text, undefined, () => {}).findLast(
    ({ key }) => key === '-include',
  );
  const items = include?.raw.split(',') ?? [];
  const naming = items.filter((item) => item.trim().endsWith(basename(included ?? '')));
  return (naming.length > 0 ? naming : items).every((item) => /^[\s-]*~/.test(item));
}
