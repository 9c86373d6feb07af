import type { Entries } from '@nx-bnd/archive';
import { parseClass, slashed } from '@nx-bnd/classfile';
import { error, warning, type Diagnostic, type Report } from '@nx-bnd/diagnostics';
import { decodeText } from '@nx-bnd/files';
import { parseProperties } from '@nx-bnd/instructions';
import { parseVersion } from '@nx-bnd/osgi';
import type { SourcePlaces } from '../source-places';
import type { Declared } from '../types';
import { MACRO_START } from './patterns';

const VERSION_ANNOTATION = 'org/osgi/annotation/versioning/Version';
export const PROVIDER_TYPE = 'org/osgi/annotation/versioning/ProviderType';

const NOTHING: Declared = { params: new Map() };

function fromAnnotations(
  entries: Entries,
  packageName: string,
  report: Report,
  sources?: SourcePlaces,
): Declared | undefined {
  const entry = entries.get(`${slashed(packageName)}/package-info.class`);
  if (entry === undefined) return undefined;
  const params = new Map<string, string>();
  const packageInfo = parseClass(entry);
  for (const { type, elements } of packageInfo.annotations) {
    if (type === PROVIDER_TYPE) params.set('provide:', 'true');
    const element = type === VERSION_ANNOTATION ? elements.get('value') : undefined;
    if (element?.kind !== 'string') continue;
    const version = element.value;
    const usesMacro = MACRO_START.test(version);
    if (usesMacro || parseVersion(version)) params.set('version', version);
    if (!usesMacro && params.has('version')) continue;
    const place = sources?.placeOf(packageInfo) ?? { file: entry.file };
    const problem = { ...place, help: 'write a literal such as @Version("1.2.0") in package-info.java' };
    if (usesMacro)
      report(
        warning('version-not-literal', `@Version("${version}") on ${packageName} depends on the build that reads it`, {
          ...problem,
          phrase: `In class ${packageName}.package-info, Version("${version}") does not have a literal version value and uses Bnd macros.`,
        }),
      );
    else
      report(
        error('bad-version', `@Version("${version}") on ${packageName} is not an OSGi version`, {
          ...problem,
          phrase: `Version annotation in ${packageName}.package-info has invalid version info: ${version}`,
        }),
      );
  }
  return params.size === 0 ? undefined : { params, origin: entry.origin };
}

function fromPackageinfo(entries: Entries, packageName: string, report: Report): Declared | undefined {
  const entry = entries.get(`${slashed(packageName)}/packageinfo`);
  if (entry === undefined) return undefined;
  const problems: Diagnostic[] = [];
  const definitions = parseProperties(decodeText(entry.read()).text, entry.origin, (it) => problems.push(it));
  // Here a key may be a directive, whose name ends in a colon.
  const directives = definitions.filter(({ key }) => /^[\w.-]+:$/.test(key)).map(({ line }) => line);
  problems.filter(({ code, line }) => code !== 'invalid-key' || !directives.includes(line)).forEach(report);
  return { params: new Map(definitions.map(({ key, raw }) => [key, raw.trim()])), origin: entry.origin };
}

/** What a package says of itself: by annotations in `package-info`, or else in a `packageinfo` file. */
export function readDeclared(entries: Entries, packageName: string, report: Report, sources?: SourcePlaces): Declared {
  const annotated = fromAnnotations(entries, packageName, report, sources);
  if (annotated?.params.has('version')) return annotated;
  const written = fromPackageinfo(entries, packageName, report);
  if (annotated && written)
    return { params: new Map([...written.params, ...annotated.params]), origin: written.origin };
  return annotated ?? written ?? NOTHING;
}
