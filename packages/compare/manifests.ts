import { DiagnosticError } from '@nx-bnd/diagnostics';
import { compareText } from '@nx-bnd/files';
import {
  formatClause,
  formatRange,
  MANIFEST_PATH,
  parseClauses,
  parseRange,
  splitList,
  type Clause,
  type Headers,
  type Manifest,
} from '@nx-bnd/osgi';
import { compareFacts, type CompareOptions, type Difference, type Fact } from './facts';

const TOOL_HEADERS =
  /^(Tool|(Originally-)?Created-By|Built-By|Eclipse-SourceReferences|Build-Jdk(-Spec)?|(Manifest|Archiver|Ant)-Version)$/i;
const TIME_HEADERS = /^(Bnd-LastModified|(.*-)?Buil[dt]-?(Date|Time|Timestamp|On|At))$/i;
const UNORDERED =
  /^((Export|Import|Private|Ignore)-Package|(Export|Import)-Service|(Provide|Require)-Capability|Service-Component|Test-Cases|Fragment-Host|Bundle-(SymbolicName|ActivationPolicy|Category|RequiredExecutionEnvironment))$/i;
/** A framework searches these in order. The others in the list are shown to people in order. */
const ORDERED =
  /^(Bundle-(ClassPath|NativeCode|License|Developers|Contributors|SCM|Icon)|Require-Bundle|(DynamicImport|Conditional)-Package|Include-Resource|Embedded-Artifacts)$/i;
const SETS = /^(uses|mandatory|include|exclude|x-friends):$/;
const VERSIONS = /^(version|bundle-version|specification-version)$/;
const CAPABILITIES = /-Capability$/i;

/** Whether a header only tells which tool made the JAR, or when. */
export function isStampHeader(name: string): boolean {
  return TOOL_HEADERS.test(name) || TIME_HEADERS.test(name);
}

/** `1.2` and `1.2.0` are one version, except in a capability, where an attribute without a type is text. */
function normalValue(header: string, { types }: Clause, key: string, value: string): string {
  if (SETS.test(key)) return [...new Set(splitList(value))].sort().join(',');
  const isVersion = CAPABILITIES.test(header) ? types?.get(key) === 'Version' : VERSIONS.test(key);
  const range = isVersion ? parseRange(value) : undefined;
  return range ? formatRange(range) : value;
}

function normalClause(header: string, clause: Clause): string {
  const params = [...clause.params]
    .sort(([left], [right]) => compareText(left, right))
    .map(([key, value]) => [key, normalValue(header, clause, key, value)] as const);
  return formatClause({ ...clause, params: new Map(params) });
}

/** Undefined for a header that is plain text, or too broken to be anything else. */
function clausesOf(header: string, value: string): Clause[] | undefined {
  try {
    return UNORDERED.test(header) || ORDERED.test(header) ? parseClauses(value) : undefined;
  } catch (thrown) {
    if (thrown instanceof DiagnosticError) return undefined;
    throw thrown;
  }
}

function headerFacts(subject: string, header: string, value: string): Fact[] {
  const clauses = clausesOf(header, value);
  if (clauses === undefined) {
    const version = /^Bundle-Version$/i.test(header) ? parseRange(value) : undefined;
    return [{ subject, value: version ? formatRange(version) : value.trim() }];
  }
  const facts = clauses.map((clause) => ({ subject, name: clause.name, value: normalClause(header, clause) }));
  return ORDERED.test(header) ? [{ subject, value: facts.map((fact) => fact.value).join(', ') }] : facts;
}

/** The subject of a header in a named section reads `[NAME] Header`. */
export function compareManifests(
  old: Manifest,
  now: Manifest,
  options: CompareOptions = {},
  entry = MANIFEST_PATH,
): Difference[] {
  // Names match in any letter case, so both sides take the spelling that comes first.
  const spellings = new Map<string, string>();
  const sectionFacts = (prefix: string, headers: Headers): Fact[] =>
    [...headers].flatMap(([written, value]) => {
      const header = spellings.get(written.toLowerCase()) ?? written;
      spellings.set(written.toLowerCase(), header);
      return isStampHeader(header) ? [] : headerFacts(prefix + header, header, value);
    });
  const facts = ({ main, sections }: Manifest): Fact[] => [
    ...sectionFacts('', main),
    ...[...sections].flatMap(([name, headers]) => sectionFacts(`[${name}] `, headers)),
  ];
  return compareFacts(entry, facts(old), facts(now), options);
}

/** The time in the qualifier of a bundle's version, as `${tstamp}`, Tycho and Maven's snapshots write it. */
export function stampOf(manifest: Manifest | undefined): string | undefined {
  const qualifier = manifest?.main.get('Bundle-Version')?.split('.')[3] ?? '';
  return /(?<!\d)20\d\d(0[1-9]|1[0-2])[0-3]\d([-_T]?[0-2]\d[0-5]\d\d{0,5})?(?!\d)/.exec(qualifier)?.[0];
}
