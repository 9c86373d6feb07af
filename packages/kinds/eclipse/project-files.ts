import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Report } from '@nx-bnd/diagnostics';
import { isFile, parseXml, readText, type XmlElement } from '@nx-bnd/files';
import { parseProperties, type Definition, type Track } from '@nx-bnd/instructions';
import { splitList } from '@nx-bnd/osgi';

export const BUILD_PROPERTIES = 'build.properties';

/** A `build.properties` or a file of Eclipse's preferences. One that does not exist is empty. */
export class PropertiesFile {
  readonly exists: boolean;
  readonly definitions: readonly Definition[];

  constructor(
    readonly file: string,
    report: Report,
  ) {
    this.exists = isFile(file);
    this.definitions = this.exists ? parseProperties(readText(file).text, file, report) : [];
  }

  get(key: string): Definition | undefined {
    return this.definitions.findLast((it) => it.key === key);
  }

  text(key: string): string | undefined {
    return this.get(key)?.raw.trim() || undefined;
  }

  list(key: string): string[] {
    return splitList(this.get(key)?.raw);
  }

  /** The definitions of `PREFIX.LIBRARY`, by library. */
  byLibrary(prefix: string): Map<string, string[]> {
    const own = this.definitions.filter(({ key }) => key.startsWith(`${prefix}.`));
    return new Map(own.map(({ key, raw }) => [key.slice(prefix.length + 1), splitList(raw)]));
  }
}

/** Many projects share a parent POM, which is parsed again only when it has changed. */
const parsed = new Map<string, { readonly bytes: Buffer; readonly root: XmlElement }>();

/** Reads the files that describe a project, and notes each as an input, whether or not it exists. */
export class ProjectFiles {
  constructor(
    readonly folder: string,
    private readonly track: Track | undefined,
    readonly report: Report,
  ) {}

  has(file: string): boolean {
    this.track?.({ kind: 'file', path: file });
    return isFile(file);
  }

  buildProperties(): PropertiesFile {
    return this.properties(join(this.folder, BUILD_PROPERTIES), this.report);
  }

  /** The project's settings for one of Eclipse's plug-ins. Eclipse writes them, so their form is nobody's mistake. */
  preferences(plugin: string): PropertiesFile {
    return this.properties(join(this.folder, '.settings', `${plugin}.prefs`), () => undefined);
  }

  text(file: string): string | undefined {
    return this.has(file) ? readText(file).text : undefined;
  }

  xml(file: string): XmlElement | undefined {
    if (!this.has(file)) return undefined;
    const bytes = readFileSync(file);
    if (!parsed.get(file)?.bytes.equals(bytes)) parsed.set(file, { bytes, root: parseXml(bytes, file) });
    return parsed.get(file)!.root;
  }

  private properties(file: string, report: Report): PropertiesFile {
    this.has(file);
    return new PropertiesFile(file, report);
  }
}
