import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { at, fail, type Report } from '@nx-bnd/diagnostics';
import { isFile, isFolder, readText } from '@nx-bnd/files';
import { parseProperties, resolvePath, type Definition, type LoadOptions } from '@nx-bnd/instructions';
import {
  clause,
  describeBundle,
  MANIFEST_PATH,
  manifestLines,
  Namespace,
  parseExecutionEnvironment,
  parseManifest,
  splitList,
  wiringRequirement,
  type Headers,
} from '@nx-bnd/osgi';
import { WIRING } from '@nx-bnd/project';
import type { Description } from '../kind';

/** Where there is no `build.properties`. */
const USUAL_CONTENT = ['META-INF/', '.', 'OSGI-INF/', 'plugin.xml', 'fragment.xml', 'plugin.properties'];

const PLATFORM_URL = /^platform:\/(?:plugin|fragment)\/([^/]+)/;

class BuildProperties {
  readonly file: string;
  readonly exists: boolean;
  readonly definitions: readonly Definition[];

  constructor(folder: string, report: Report) {
    this.file = join(folder, 'build.properties');
    this.exists = isFile(this.file);
    this.definitions = this.exists ? parseProperties(readText(this.file).text, this.file, report) : [];
  }

  get(key: string): Definition | undefined {
    return this.definitions.findLast((it) => it.key === key);
  }

  list(key: string): string[] {
    return splitList(this.get(key)?.raw);
  }

  /** The definitions of `PREFIX.LIBRARY`, by library. */
  byLibrary(prefix: string): [library: string, values: string[]][] {
    const own = this.definitions.filter(({ key }) => key.startsWith(`${prefix}.`));
    return own.map(({ key, raw }) => [key.slice(prefix.length + 1), splitList(raw)]);
  }
}

/** The oldest Java that the manifest asks for. */
function javaLevel(headers: Headers): string | undefined {
  const environments = splitList(headers.get('Bundle-RequiredExecutionEnvironment')).map(parseExecutionEnvironment);
  const required = /\(osgi\.ee=JavaSE\)\s*\(version>?=([\d.]+)\)/.exec(headers.get('Require-Capability') ?? '')?.[1];
  const versions = [...environments.filter(({ name }) => name.startsWith('JavaSE')).map((it) => it.version), required];
  const features = versions.flatMap((it) => (it ? [Number.parseInt(it.replace(/^1\./, ''), 10)] : []));
  // No current javac writes classes for anything older.
  return features.length === 0 ? undefined : String(Math.max(8, Math.min(...features)));
}

function qualified(version: string, definition: Definition | undefined): string {
  const qualifier = splitList(definition?.raw).join(',');
  if (qualifier === '' || qualifier === 'context') return version;
  if (!/^[\w-]+$/.test(qualifier))
    fail('version-syntax', `"${qualifier}" cannot be the qualifier of a version`, {
      file: definition?.file,
      line: definition?.line,
      help: 'use letters, digits, dashes and underscores, or `none`',
    });
  return version.replace(/\.qualifier$/, qualifier === 'none' ? '' : `.${qualifier}`);
}

/** Reads an Eclipse plug-in project, and says the same in bnd's keys, so that it compiles like any other. */
export function readPlugin(folder: string, { parent, track }: LoadOptions, report: Report): Description {
  const file = join(folder, MANIFEST_PATH);
  const bytes = readFileSync(file);
  const manifest = parseManifest(bytes, file);
  const properties = new BuildProperties(folder, report);
  track?.({ kind: 'file', path: properties.file });
  if (properties.get('custom')?.raw.trim() === 'true')
    fail('pde-unsupported', 'this plug-in is built by its own Ant script, which nx-bnd does not run', {
      file: properties.file,
      line: properties.get('custom')?.line,
      help: 'remove `custom = true`, and describe the content with source.. and bin.includes',
    });
  const headers = manifest.main;
  for (const [name, value] of [...headers]) headers.set(name, value.trim());
  const version = qualified(headers.get('Bundle-Version') ?? '0', properties.get('qualifier'));
  if (headers.has('Bundle-Version')) headers.set('Bundle-Version', version);

  const declared = properties.exists ? properties.byLibrary('source') : [['.', ['src']] as [string, string[]]];
  const libraries = new Map(declared.map(([name, paths]) => [name, paths.map((it) => resolvePath(folder, it))]));
  const extra = [...properties.list('jars.extra.classpath'), ...properties.byLibrary('extra').flatMap(([, it]) => it)];
  const extraBundles = [
    ...properties.list('additional.bundles'),
    ...extra.flatMap((it) => PLATFORM_URL.exec(it)?.[1] ?? []),
  ];
  const ownJars = splitList(headers.get('Bundle-ClassPath'))
    .map((entry) => entry.split(';')[0].trim())
    .filter((it) => it !== '.' && !libraries.has(it) && (isFile(join(folder, it)) || isFolder(join(folder, it))));

  const definitions = new Map<string, Definition>();
  const define = (key: string, raw: string | undefined, place: Partial<Definition> = {}): void =>
    void (raw !== undefined && definitions.set(key, { file: place.file, line: place.line, key, raw }));
  for (const { name, value, line, section } of manifestLines(bytes, file))
    if (section === 0 && /^Bundle-(SymbolicName|Version)$/.test(name))
      define(name, name === 'Bundle-Version' ? version : value, { file, line });
  const quoted = (paths: readonly string[], suffix = ''): string => paths.map((it) => `"${it}"${suffix}`).join(',');
  const [source, target] = [properties.get('javacSource'), properties.get('javacTarget')];
  define('src', quoted(declared.flatMap(([, paths]) => paths)));
  // Eclipse's own compiler keeps `output..`, which may be anywhere.
  define('target-dir', 'target');
  define('bin', 'target/classes');
  define('testbin', 'target/test-classes');
  define('testsrc', declared.some(([, paths]) => paths.some((it) => /^test\/?$/.test(it))) ? '' : 'test');
  define('javac.source', source?.raw ?? target?.raw ?? '', source);
  define('javac.target', target?.raw ?? source?.raw ?? '', target);
  define('javac.release', source || target ? '' : (javaLevel(headers) ?? ''), { file });
  define('javac.encoding', properties.get('javacDefaultEncoding..')?.raw, properties.get('javacDefaultEncoding..'));
  define('-buildpath', quoted([...ownJars, ...extra.filter((it) => !PLATFORM_URL.test(it))], ';version=file'), {
    file: properties.file,
  });
  for (const key of ['-sub', '-nobundles']) define(key, '');

  const described = at({ file }, () => describeBundle(manifest));
  if (described === undefined)
    fail('pde-unsupported', 'the main section of this manifest has no Bundle-SymbolicName', {
      file,
      help: 'remove the empty line before that header',
    });
  const requirements = [
    ...described.requirements.filter(({ namespace }) => WIRING.includes(namespace)),
    ...extraBundles.map((name) => wiringRequirement(Namespace.bundle, clause(name))),
  ];
  return {
    name: described.symbolicName,
    instructions: { file, base: folder, parent, definitions },
    manifest,
    wiring: { ...described, requirements },
    listedContent: {
      file: properties.file,
      libraries,
      includes: properties.exists ? properties.list('bin.includes') : [...USUAL_CONTENT, ...ownJars],
      excludes: properties.list('bin.excludes'),
    },
  };
}
