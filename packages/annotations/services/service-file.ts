import type { Entries, Entry } from '@nx-bnd/archive';
import type { Place } from '@nx-bnd/diagnostics';
import { decodeText, splitLines, type DecodedText } from '@nx-bnd/files';
import { Culprit, type Context } from '../context';

export const SERVICES_FOLDER = 'META-INF/services/';

/** A provider-configuration file of `java.util.ServiceLoader`. */
export interface ServiceFile extends DecodedText {
  readonly service: string;
  readonly entry: Entry;
}

/** By service. Files in folders further down belong to other mechanisms. */
export function readServiceFiles(entries: Entries): Map<string, ServiceFile> {
  const files = new Map<string, ServiceFile>();
  for (const [path, entry] of entries) {
    if (!path.startsWith(SERVICES_FOLDER) || path.includes('/', SERVICES_FOLDER.length)) continue;
    const service = path.slice(SERVICES_FOLDER.length);
    files.set(service, { ...decodeText(entry.read()), service, entry });
  }
  return files;
}

/** The class that a line names, or the empty string. */
export function providerOn(line: string): string {
  return line.split('#', 1)[0].trim();
}

export function providersIn({ text }: ServiceFile): string[] {
  return splitLines(text).map(providerOn).filter(Boolean);
}

export class ServiceLine extends Culprit {
  constructor(
    context: Context,
    private readonly file: ServiceFile,
    private readonly line: number,
  ) {
    super(context);
  }

  get label(): string {
    return SERVICES_FOLDER + this.file.service;
  }

  get place(): Place {
    return { file: this.file.entry.origin, line: this.line };
  }
}
