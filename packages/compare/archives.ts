import { isUtf8 } from 'node:buffer';
import { openNestedArchive, sameContent, type Archive, type Entry } from '@nx-bnd/archive';
import { DiagnosticError } from '@nx-bnd/diagnostics';
import { counted, decodeText, splitLines } from '@nx-bnd/files';
import { MANIFEST_PATH, parseManifest } from '@nx-bnd/osgi';
import { compareFacts, withoutStamps, type CompareOptions, type Difference, type Fact } from './facts';
import { compareManifests, stampOf } from './manifests';
import { moduleFacts } from './module-facts';
import { compareXml } from './xml';

type Comparison = (path: string, old: Entry, now: Entry, options: CompareOptions) => Difference[];

const byFacts =
  (factsOf: (bytes: Buffer, origin: string) => Fact[]): Comparison =>
  (path, old, now, options) =>
    compareFacts(path, factsOf(old.read(), old.origin), factsOf(now.read(), now.origin), options);

function linesWithout(comment: RegExp, bytes: Buffer): string[] {
  return splitLines(decodeText(bytes).text)
    .map((line) => line.replace(comment, '').trim())
    .filter(Boolean);
}

function propertyFacts(bytes: Buffer): Fact[] {
  return linesWithout(/^\s*[#!].*/, bytes).map((line) => {
    const [, subject, value] = /^([^\s=:]*)\s*[=:]?\s*(.*)$/s.exec(line) ?? [];
    return { subject, value };
  });
}

/** The kinds of entry that tools generate, and that two tools write in different ways. */
const GENERATED: readonly (readonly [RegExp, Comparison])[] = [
  [
    /(^|\/)MANIFEST\.MF$/,
    (path, old, now, options) =>
      compareManifests(parseManifest(old.read(), old.origin), parseManifest(now.read(), now.origin), options, path),
  ],
  [
    /(^|\/)(OSGI-INF\/.*\.xml|pom\.xml|\.api_description)$/,
    (path, old, now, options) => compareXml(path, old.read(), now.read(), options),
  ],
  [/(^|\/)pom\.properties$/, byFacts(propertyFacts)],
  [
    /(^|\/)META-INF\/services\/[^/]+$/,
    byFacts((bytes) => [{ subject: 'providers', value: [...new Set(linesWithout(/#.*/, bytes))].join(', ') }]),
  ],
  [/(^|\/)module-info\.class$/, byFacts(moduleFacts)],
  [
    /\.(jar|war|zip)$/,
    (path, old, now, options) =>
      compareArchives(openNestedArchive(old), openNestedArchive(now), options).map((difference) => ({
        ...difference,
        entry: `${path}!/${difference.entry}`,
      })),
  ],
];

const CLASS_MAGIC = 0xcafebabe;
const SHOWN_CHARACTERS = 200;

function summaryOf(bytes: Buffer): string {
  const isClass = bytes.length >= 8 && bytes.readUInt32BE(0) === CLASS_MAGIC;
  return counted(bytes.length, 'byte') + (isClass ? `, for Java ${bytes.readUInt16BE(6) - 44}` : '');
}

/** Two texts differ at their first unequal line, and anything else as a whole. */
function compareContent(entry: string, old: Buffer, now: Buffer, options: CompareOptions): Difference[] {
  if (![old, now].every((bytes) => isUtf8(bytes) && !bytes.includes(0)))
    return [{ entry, old: summaryOf(old), new: summaryOf(now) }];
  const [before, after] = [old, now].map((bytes) => bytes.toString().split(/(?<=\n)/));
  const shown = (line = ''): string => JSON.stringify(line.slice(0, SHOWN_CHARACTERS));
  for (let index = 0; index < Math.max(before.length, after.length); index++)
    if (withoutStamps(before[index] ?? '', options) !== withoutStamps(after[index] ?? '', options))
      return [{ entry, subject: `line ${index + 1}`, old: shown(before[index]), new: shown(after[index]) }];
  return [];
}

/** Compares two versions of the entry at `path`: by meaning if it is of a generated kind, and else by content. */
export function compareEntries(path: string, old: Entry, now: Entry, options: CompareOptions = {}): Difference[] {
  if (sameContent(old, now)) return [];
  try {
    const byMeaning = GENERATED.find(([pattern]) => pattern.test(path))?.[1];
    if (byMeaning) return byMeaning(path, old, now, options);
  } catch (thrown) {
    // An entry that is not what its name says still has content.
    if (!(thrown instanceof DiagnosticError)) throw thrown;
  }
  return compareContent(path, old.read(), now.read(), options);
}

/** The differences in the manifest come first. The time stamps in the two bundles' own versions don't count. */
export function compareArchives(old: Archive, now: Archive, options: CompareOptions = {}): Difference[] {
  const own = [stampOf(old.manifest), stampOf(now.manifest)].filter((stamp) => stamp !== undefined);
  // A date may be the start of a longer stamp.
  const stamps = [...new Set([...own, ...(options.stamps ?? [])])].sort((left, right) => right.length - left.length);
  const paths = [...new Set([...old.entries.keys(), ...now.entries.keys()])].sort();
  // A digest differs wherever the bytes do, and the entry itself says whether that matters.
  const followsFromEntry = ({ entry, subject = '', old: was, new: is }: Difference): boolean => {
    const path = entry === MANIFEST_PATH && was && is ? /^\[(.*)\] [\w-]+-Digest$/.exec(subject)?.[1] : undefined;
    const [before, after] = [old, now].map(({ entries }) => entries.get(path ?? ''));
    return before !== undefined && after !== undefined && !sameContent(before, after);
  };
  const isManifest = (path: string): boolean => path === MANIFEST_PATH;
  return [...paths.filter(isManifest), ...paths.filter((path) => !isManifest(path))].flatMap((entry) => {
    const [before, after] = [old.entries.get(entry), now.entries.get(entry)];
    if (before && after)
      return compareEntries(entry, before, after, { ...options, stamps }).filter((it) => !followsFromEntry(it));
    return [{ entry, old: before && summaryOf(before.read()), new: after && summaryOf(after.read()) }];
  });
}
