import { constants } from 'node:buffer';
import { bytesEntry, type Entries, type Entry } from '@nx-bnd/archive';
import { fail } from '@nx-bnd/diagnostics';
import { decodeText, encodeText, splitLines } from '@nx-bnd/files';
import { firstMatch, selectors, type Settings } from '@nx-bnd/instructions';
import { parseClauses } from '@nx-bnd/osgi';
import type { ResourceClause } from './resource-clause';
import type { Addition } from './sources';

const BINARY_NAME =
  /\.(jpe?g|jf?if|jp[2x]|j2[kc]|fpx|png|gif|swf|doc|pdf|tiff?|raw|bmp|p[pgbnf]m|webp|zip|jar|t?gz|tar|exe|com|bin|mp\d|mpeg|mov|ico|class)$/i;

/** A file that a clause in braces names. If it is read before the analysis, the analyser's macros stay unexpanded. */
class PreprocessedEntry implements Entry {
  readonly origin: string;

  constructor(
    private readonly template: Entry,
    private readonly settings: Settings,
  ) {
    this.origin = template.origin;
  }

  read(settings = this.settings): Buffer {
    const bytes = this.template.read();
    if (bytes.length > constants.MAX_STRING_LENGTH)
      fail('archive-limit', `${this.origin} is over 512 MiB, which is too large to expand macros in`, {
        file: this.template.file,
        help: 'take the braces off its clause, or exclude it with -preprocessmatchers',
      });
    const decoded = decodeText(bytes);
    if (decoded.text.includes('\0') || (decoded.encoding.startsWith('utf-16') && !looksLikeText(decoded.text)))
      return bytes;
    // As in bnd, every line ends in a line feed, the last one too.
    const lines = splitLines(decoded.text);
    if (lines.at(-1) !== '') lines.push('');
    return encodeText(settings.expandFile(lines.join('\n'), this.template.file ?? this.origin), decoded);
  }
}

/** Binary data with a zero in its first two bytes passes for UTF-16, but then hardly holds a macro. */
function looksLikeText(text: string): boolean {
  return /\$[{([<«‹]/.test(text);
}

/** Marks the additions of a clause in braces that `-preprocessmatchers` selects, by their paths in the JAR. */
export function preprocessed(additions: Addition[], { params }: ResourceClause, settings: Settings): Addition[] {
  const general = settings.clauses('-preprocessmatchers');
  const matchers = selectors([...parseClauses(params.get('-preprocessmatchers')), ...general]);
  const isSelected = (path: string): boolean => {
    const match = firstMatch(matchers, path);
    return match ? !match.negated : general.length === 0 && !BINARY_NAME.test(path);
  };
  return additions.map(({ path, entry }) => ({
    path,
    entry: entry && isSelected(path) ? new PreprocessedEntry(entry, settings) : entry,
  }));
}

/** Gives the files in braces their final text. `settings` should know the analyser's macros by now. */
export function expandPreprocessed(entries: Entries, settings: Settings): Map<string, Entry> {
  const expanded = new Map<string, Entry>();
  entries.forEach((entry, path) =>
    expanded.set(path, entry instanceof PreprocessedEntry ? bytesEntry(entry.read(settings), entry.origin) : entry),
  );
  return expanded;
}
