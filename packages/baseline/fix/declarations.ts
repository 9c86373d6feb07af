import { readFileSync } from 'node:fs';
import { slashed } from '@nx-bnd/classfile';
import type { Place } from '@nx-bnd/diagnostics';
import { lineAt, readText } from '@nx-bnd/files';
import type { Settings } from '@nx-bnd/instructions';
import { manifestLines, parseClauses, parseVersion, writtenVersion, type Version } from '@nx-bnd/osgi';
import type { Sources } from '../sources';
import { elementText, logicalLine, sliceOf, wholeFile, type Excerpt } from './excerpt';

/** Where a version is written. Without `digits`, it is computed there and cannot be rewritten. */
export interface Declaration {
  readonly file: string;
  readonly line: number;
  /** Its numbers, without the qualifier. */
  readonly digits?: Excerpt;
  readonly version?: Version;
}

/** Where the range of a requirement is written, if anywhere. */
export interface WrittenRange {
  /** That of its clause, or else of the instructions. */
  readonly place: Place;
  /** Its lower bound. */
  readonly bound?: Declaration;
  /** The name in a clause that has no range, and that stands for this requirement alone. */
  readonly bareName?: Excerpt;
}

/** Whether a clause's name, such as `com.acme.*`, stands for a package. */
export type Selects = (pattern: string, packageName: string) => boolean;

const EXPORT_KEYS = ['Export-Package', '-exportcontents'];
const MACRO = /\$[{([]([\w.-]+)[})\]]/;

function declarationAt(start: Excerpt, valueOf?: (key: string) => Excerpt | undefined): Declaration {
  const { value, numbers = '' } = writtenVersion(start, valueOf);
  const { file, offsets } = value;
  const line = lineAt(readText(file).text, offsets[0] ?? 0);
  const version = parseVersion(numbers);
  return version ? { file, line, version, digits: sliceOf(value, 0, numbers.length) } : { file, line };
}

/** What follows the first match of `pattern` that has the group `head`. Other matches are there to skip comments. */
function after(excerpt: Excerpt, pattern: RegExp): Excerpt | undefined {
  const match = [...excerpt.text.matchAll(pattern)].find(({ groups }) => groups?.head !== undefined);
  return match && sliceOf(excerpt, match.index + match[0].length);
}

const VERSION_ANNOTATION =
  /\/\*[^]*?(?:\*\/|$)|\/\/.*|"(?:[^"\\\n]|\\.)*"|(?<head>@\s*(?:[\w.]+\.)?Version\s*\(\s*(?:value\s*=\s*)?"?)/g;
const PACKAGEINFO_VERSION = /(?<head>^[ \t]*version(?:[ \t]*[=:]|[ \t])[ \t]*)/gm;
const VERSION_ATTRIBUTE = /"[^"]*"|(?<head>;\s*(?:specification-)?version\s*(?::\s*Version\s*)?=\s*["']?\s*)/g;
const RANGE_ATTRIBUTES: Readonly<Record<string, RegExp>> = {
  version: VERSION_ATTRIBUTE,
  'bundle-version': /"[^"]*"|(?<head>;\s*bundle-version\s*=)/g,
};
const RANGE_START = /(?<head>^[\s"'[(]*)/g;
const CLAUSE = /(?:"[^"]*"|'[^']*'|\$\{[^}]*\}|[^,])+/g;

/** Finds where a project writes the versions of its bundle and of its packages. */
export class Declarations {
  constructor(
    private readonly sources: Sources,
    private readonly instructions?: { readonly settings: Settings; readonly selects: Selects },
  ) {}

  ofBundle(): Declaration[] {
    const value = this.valueOf('Bundle-Version');
    return value ? [this.follow(value)] : [];
  }

  /** The one that counts comes first. A package that declares none, and has the version of its bundle, got it there. */
  ofPackage(name: string, hasBundleVersion: boolean): Declaration[] {
    const inSources = (file: string, pattern: RegExp): Declaration[] => {
      const path = this.sources.find(`${slashed(name)}/${file}`);
      const value = path === undefined ? undefined : after(wholeFile(path), pattern);
      return value ? [declarationAt(value)] : [];
    };
    const clause = EXPORT_KEYS.flatMap((key) => this.clausesOf(key)).find((it) => this.decides(it, name));
    const attribute = clause && after(clause, VERSION_ATTRIBUTE);
    const own = [
      ...(attribute ? [this.follow(attribute)] : []),
      ...inSources('package-info.java', VERSION_ANNOTATION),
      ...inSources('packageinfo', PACKAGEINFO_VERSION),
    ];
    return own.length === 0 && hasBundleVersion ? this.ofBundle() : own;
  }

  ofRange({ header, attribute, name }: { header: string; attribute: string; name: string }): WrittenRange {
    const clause = this.clausesOf(header).find((it) => this.decides(it, name));
    if (!clause) return { place: { file: this.instructions?.settings.instructions.file } };
    const start = Math.max(0, clause.text.search(/\S/));
    const place = { file: clause.file, line: lineAt(readText(clause.file).text, clause.offsets[start]) };
    const range = after(clause, RANGE_ATTRIBUTES[attribute]);
    const lowerBound = (value: Excerpt | undefined): Excerpt | undefined => value && after(value, RANGE_START);
    if (range) return { place, bound: declarationAt(lowerBound(range)!, (key) => lowerBound(this.valueOf(key))) };
    // A macro in the clause might bring a range of its own.
    const clauses = clause.text.includes('$') ? [] : parseClauses(clause.text);
    const isBare = clauses.length === 1 && clauses[0].name === name && clause.text.startsWith(name, start);
    return { place, bareName: isBare ? sliceOf(clause, start, start + name.length) : undefined };
  }

  /** The instructions of a PDE project are its manifest. */
  private placeOf(key: string): Place | undefined {
    const settings = this.instructions?.settings;
    const file = settings?.instructions.file;
    if (!file?.endsWith('.MF')) return settings?.definition(key);
    return { file, line: [...manifestLines(readFileSync(file), file)].find(({ name }) => name === key)?.line };
  }

  private valueOf(key: string): Excerpt | undefined {
    const { file, line } = this.placeOf(key) ?? {};
    if (file === undefined || line === undefined || /^\w+:\/\//.test(file)) return undefined;
    if (/\.xml$/i.test(file)) return elementText(file, line, key);
    return after(logicalLine(file, line), /(?<head>^\s*[^\s:=]+\s*[:=]?\s*)/g);
  }

  /** Goes to where a macro such as `${base.version}` is defined. */
  private follow(value: Excerpt): Declaration {
    return declarationAt(value, (key) => this.valueOf(key));
  }

  private clausesOf(key: string, seen = new Set<string>()): Excerpt[] {
    const value = seen.has(key) ? undefined : this.valueOf(key);
    seen.add(key);
    return [...(value?.text.matchAll(CLAUSE) ?? [])].flatMap(({ 0: text, index }) => {
      const macro = MACRO.exec(text);
      return macro?.[0] === text.trim()
        ? this.clausesOf(macro[1], seen)
        : [sliceOf(value!, index, index + text.length)];
    });
  }

  private decides({ text }: Excerpt, packageName: string): boolean {
    const { settings, selects } = this.instructions!;
    return parseClauses(settings.expand(text)).some(({ name }) => selects(name, packageName));
  }
}

/** Without instructions, only the sources are searched, and their package is not loaded. */
export async function declarationsIn(sources: Sources, settings: Settings | undefined): Promise<Declarations> {
  if (!settings) return new Declarations(sources);
  const { selector } = await import('@nx-bnd/instructions');
  return new Declarations(sources, { settings, selects: (pattern, name) => selector(pattern).matches(name) });
}
