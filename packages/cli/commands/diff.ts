import { resolve } from 'node:path';
import { compareJars, type Difference, type JarComparison } from '@nx-bnd/compare';
import { displayPath, error } from '@nx-bnd/diagnostics';
import { counted } from '@nx-bnd/files';
import { MANIFEST_PATH } from '@nx-bnd/osgi';
import type { Command } from '../command';

/** Without `--all`, this many differences of a JAR are shown. */
const SHOWN = 40;

/** Only `*` is special, and it matches any text. */
function matcher(patterns: readonly string[]): (text: string | undefined) => boolean {
  const sources = patterns.map((pattern) => pattern.replace(/[^\w*]/g, '\\$&').replace(/\*+/g, '.*'));
  const expression = new RegExp(`^(${sources.join('|')})$`);
  return (text) => Boolean(text) && expression.test(text ?? '');
}

const isEqual = (jar: JarComparison): boolean => Boolean(jar.old && jar.new) && jar.differences.length === 0;
const isImport = ({ entry, subject }: Difference): boolean => entry === MANIFEST_PATH && subject === 'Import-Package';
const titleOf = ({ entry, subject }: Difference): string =>
  entry === MANIFEST_PATH && subject ? subject : [entry, subject].filter(Boolean).join('  ');

/** For scripts, which often expect signatures or classes to differ. */
function kindOf({ entry, subject = '' }: Difference): 'signature' | 'header' | 'class' | 'content' {
  const isHeader = entry.endsWith(MANIFEST_PATH) && subject !== '';
  if (isHeader ? /^\[.*\] .*-Digest$/.test(subject) : /META-INF\/[^/]+\.(SF|RSA|DSA|EC)$/.test(entry))
    return 'signature';
  return isHeader ? 'header' : entry.endsWith('.class') ? 'class' : 'content';
}

function differenceLines(difference: Difference, previous: Difference | undefined): string[] {
  const title = titleOf(difference);
  const { subject, old, new: now } = difference;
  if (subject === undefined) return [old && now ? `  ~ ${title}  (${old} → ${now})` : `  ${old ? '-' : '+'} ${title}`];
  const side = (sign: string, value: string | undefined): string[] =>
    value === undefined ? [] : [`    ${sign} ${value.replaceAll('\n', '\n      ')}`];
  return [...(previous && titleOf(previous) === title ? [] : [`  ${title}`]), ...side('-', old), ...side('+', now)];
}

function jarLines({ name, old, new: now, differences }: JarComparison, limit: number): string[] {
  if (!old || !now) return [`${name}: only in ${old ? 'OLD' : 'NEW'}, as ${old ?? now}`];
  const shown = differences.slice(0, limit);
  const imported = differences.find(isImport)?.name;
  return [
    `${name}: ${old} → ${now}`,
    ...shown.flatMap((difference, index) => differenceLines(difference, shown[index - 1])),
    ...(shown.length < differences.length ? [`  and ${differences.length - limit} more, which --all shows`] : []),
    ...(imported ? [`  = \`nx-bnd why ${imported}\` in the project's folder says what causes an import`] : []),
    ...(differences.some(({ entry, old: before }) => entry === '.api_description' && before === undefined)
      ? ['  = nx-bnd keeps Javadoc tags such as @noimplement in .api_description, for the baseline']
      : []),
  ];
}

const diff: Command = {
  summary: 'Compare two JARs, or two folders of JARs, by meaning',
  usage: 'OLD NEW',
  positionals: [2, 2],
  options: {
    ignore: {
      description: 'Leave out the headers, entries or bundles of this name. * matches any text',
      value: 'NAME',
      multiple: true,
    },
    all: { description: `Show every difference, and not only the first ${SHOWN} of each JAR` },
  },
  emptyFields: { bundles: [] },
  run({ positionals, cwd, report, flag, values }) {
    const isIgnored = matcher(values('ignore'));
    const bundles = compareJars(resolve(cwd, positionals[0]), resolve(cwd, positionals[1]))
      .filter(({ name }) => !isIgnored(name))
      .map((jar) => ({
        ...jar,
        old: jar.old && displayPath(jar.old, cwd),
        new: jar.new && displayPath(jar.new, cwd),
        differences: jar.differences
          .filter(({ entry, subject }) => !isIgnored(entry) && !isIgnored(subject))
          .map((difference) => ({ kind: kindOf(difference), ...difference })),
      }));
    const unequal = bundles.filter((jar) => !isEqual(jar));
    if (unequal.length > 0)
      report(
        error('jars-differ', `${positionals[0]} and ${positionals[1]} differ in ${counted(unequal.length, 'JAR')}`, {
          help: 'lines with - are from OLD, and lines with + from NEW. --ignore NAME leaves out what you expect',
        }),
      );
    const blocks = unequal.map((jar) => jarLines(jar, flag('all') ? Infinity : SHOWN).join('\n'));
    const total = `Equal in meaning: ${bundles.length - unequal.length} of ${counted(bundles.length, 'JAR')}`;
    return {
      fields: { bundles: bundles.map((jar) => ({ ...jar, equal: isEqual(jar) })) },
      text: [...blocks, total].join('\n\n'),
    };
  },
};

export default diff;
