import { fail, warning, type Report } from '@nx-bnd/diagnostics';
import { isTrue, type Settings } from '@nx-bnd/instructions';
import type { Jdk } from '@nx-bnd/jdk';

/** nx-bnd sets these itself, and Nx's cache would not know what they read or write. */
const RESERVED =
  /^(@|-J|-Xbootclasspath|(-[dshp]|-cp|-classpath|--class-path|-(source|processor|bootclass)path|--(source|processor|module|processor-module|boot-class|module-source)-path)(=|$))/;

/** Splits at blanks outside quotes. */
export function splitArguments(text: string | undefined): string[] {
  const words = text?.match(/(?:"[^"]*"|'[^']*'|[^\s"'])+/g) ?? [];
  return words.map((word) => word.replace(/"([^"]*)"|'([^']*)'/g, '$1$2'));
}

export function featureOf(level: string): number {
  return Number.parseInt(level.replace(/^1\./, ''), 10);
}

function levelOf(settings: Settings, key: string, jdk: Jdk): string | undefined {
  const level = settings.get(key)?.trim();
  if (!level) return undefined;
  const { file, line } = settings.definition(key) ?? {};
  if (!/^(1\.)?\d+$/.test(level))
    fail('javac-option', `${key} is "${level}", which is not a Java version`, {
      file,
      line,
      help: 'write 8, 17 or 21',
    });
  if (featureOf(level) <= jdk.feature) return String(featureOf(level));
  return fail('javac-option', `${key} is ${level}, but the JDK in ${jdk.home} is version ${jdk.feature}`, {
    file,
    line,
    help: `install a JDK ${featureOf(level)} or later where \`nx-bnd doctor\` finds it, or set ${key} to ${jdk.feature}`,
  });
}

function levelOptions(settings: Settings, jdk: Jdk): string[] {
  const release = levelOf(settings, 'javac.release', jdk);
  // Java 8 has no --release.
  if (release !== undefined && jdk.feature > 8) return ['--release', release];
  const source = release ?? levelOf(settings, 'javac.source', jdk);
  const target = release ?? levelOf(settings, 'javac.target', jdk) ?? source;
  return target === undefined ? [] : ['-source', source ?? target, '-target', target];
}

function debugOption(written = 'on'): string {
  if (/^(lines|vars|source|none)\b/.test(written)) return `-g:${written.replace(/\s/g, '')}`;
  return isTrue(written) ? '-g' : '-g:none';
}

/** From the `javac.*` keys. They hold no path, so they can be part of a stamp. */
export function javacOptions(settings: Settings, jdk: Jdk, report: Report): string[] {
  const get = (key: string): string | undefined => settings.get(key)?.trim() || undefined;
  const placeOf = (key: string): { file?: string; line?: number } => {
    const { file, line } = settings.definition(key) ?? {};
    return { file, line };
  };
  if ((get('javac') ?? 'javac') !== 'javac')
    report(
      warning('javac-option', `javac is set to ${get('javac')}, but the compiler of ${jdk.home} is used`, {
        ...placeOf('javac'),
        help: 'choose the JDK with JAVA_HOME',
      }),
    );
  const own = splitArguments(get('javac.options'));
  for (const option of own.filter((it) => RESERVED.test(it)))
    fail('javac-option', `javac.options cannot hold ${option}`, {
      ...placeOf('javac.options'),
      help: 'use -buildpath for JARs and annotation processors, src for sources and bin for the output',
    });
  const profile = get('javac.profile');
  return [
    ...levelOptions(settings, jdk),
    ...(profile ? ['-profile', profile] : []),
    ...['-encoding', get('javac.encoding') ?? 'UTF-8', debugOption(get('javac.debug'))],
    ...(settings.is('javac.deprecation') ? ['-deprecation'] : []),
    ...['-implicit:none', '-Xlint:-options', ...own],
  ];
}
