import { fail } from '@nx-bnd/diagnostics';
import type { PomElement } from '@nx-bnd/project';
import { flagAt, itemsAt, placeOf, textAt } from '../model/element';
import { interpolated } from '../model/interpolate';
import { formatNow } from '../model/time';
import { FELIX, HELPER, type Execution } from './executions';
import { felixVersion } from './versions';

type Setter = (configuration: PomElement, version: string) => [name: string, value: string][];

const parseVersion: Setter = (configuration, own) => {
  const version = textAt(configuration, 'versionString') ?? own;
  const [, major, minor, incremental, build, qualifier = major ? '' : version] =
    /^(\d+)(?:\.(\d+)(?:\.(\d+))?)?(?:-(\d+))?[.-]?(.*)$/s.exec(version) ?? [];
  const numbers = { majorVersion: major, minorVersion: minor, incrementalVersion: incremental, buildNumber: build };
  const prefix = textAt(configuration, 'propertyPrefix') ?? 'parsedVersion';
  const counted = Object.entries(numbers).flatMap(([name, text]): [string, number][] => [
    [name, Number(text ?? 0)],
    [`next${name[0].toUpperCase()}${name.slice(1)}`, Number(text ?? 0) + 1],
  ]);
  const formatted = textAt(configuration, 'formattedPropertyPrefix') ?? 'formattedVersion';
  const three = [major, minor, incremental].map((it) => Number(it ?? 0)).join('.');
  const suffix = `${Number(build ?? 0) || ''}${qualifier}`.replaceAll('.', '_');
  return [
    ...counted.map(([name, value]): [string, string] => [`${prefix}.${name}`, String(value)]),
    ...counted.map(([name, value]): [string, string] => [`${formatted}.${name}`, String(value).padStart(2, '0')]),
    [`${prefix}.qualifier`, qualifier],
    [`${prefix}.qualifier?`, qualifier && `-${qualifier}`],
    [`${prefix}.osgiVersion`, suffix ? `${three}.${suffix}` : three],
  ];
};

const regexProperty: Setter = (setting) => {
  const [name = '', value = '', regex = '', replacement = ''] = ['name', 'value', 'regex', 'replacement'].map((it) =>
    textAt(setting, it),
  );
  const refuse = (why: string): never =>
    fail('pom-invalid', `the regex of the property ${name} ${why}`, { ...placeOf(setting), help: 'correct <regex>' });
  let pattern: RegExp;
  try {
    pattern = new RegExp(regex, 'g');
  } catch {
    return refuse('cannot be read');
  }
  if (value.search(pattern) < 0 && flagAt(setting, 'failIfNoMatch', true)) refuse(`does not match "${value}"`);
  const inJavaScript = replacement.replace(/\\(.)|\$0/gs, (_, escaped?: string) =>
    escaped === undefined ? '$&' : escaped === '$' ? '$$' : escaped,
  );
  const result = value.replace(pattern, inJavaScript);
  if (flagAt(setting, 'toLowerCase')) return [[name, result.toLowerCase()]];
  return [[name, flagAt(setting, 'toUpperCase') ? result.toUpperCase() : result]];
};

const SETTERS: Readonly<Record<string, Setter>> = {
  [`${FELIX}:cleanVersions`]: (it) => itemsAt(it, 'versions').map(({ name, text }) => [name, felixVersion(text)]),
  [`${HELPER}:parse-version`]: parseVersion,
  [`${HELPER}:regex-property`]: regexProperty,
  [`${HELPER}:regex-properties`]: (it) => itemsAt(it, 'regexPropertySettings').flatMap((one) => regexProperty(one, '')),
  [`${HELPER}:timestamp-property`]: (it) => [
    [textAt(it, 'name') ?? '', formatNow(textAt(it, 'pattern') ?? 'M/d/yy, h:mm a', textAt(it, 'timeZone') ?? 'GMT')],
  ],
};

/** The properties that plugins set while Maven runs. Each sees those before it. */
export function propertiesSetBy(executions: readonly Execution[], version: string): Map<string, string> {
  const properties = new Map<string, string>();
  for (const { plugin, goal, configuration } of executions) {
    const setter = SETTERS[`${plugin}:${goal}`];
    if (setter === undefined) continue;
    const known = interpolated(configuration, (name) => properties.get(name));
    for (const [name, value] of setter(known, version)) properties.set(name, value);
  }
  return properties;
}
