import { parseExecutionEnvironment, splitList, type Headers } from '@nx-bnd/osgi';
import type { ClasspathFile } from './classpath-file';
import type { Keys } from './keys';
import type { ProjectFiles, PropertiesFile } from './project-files';
import type { TychoBuild } from './tycho';

/** What Eclipse's JUnit container holds, by its major version. */
const JUNIT: Readonly<Record<string, string>> = {
  3: 'junit:junit:4.13.2, org.hamcrest:hamcrest-core:1.3',
  4: 'junit:junit:4.13.2, org.hamcrest:hamcrest-core:1.3',
  5: [
    'org.junit.jupiter:junit-jupiter-api:5.13.4',
    'org.junit.jupiter:junit-jupiter-params:5.13.4',
    'org.junit.platform:junit-platform-commons:1.13.4',
    'org.opentest4j:opentest4j:1.3.0',
    'org.apiguardian:apiguardian-api:1.1.2',
  ].join(','),
};

function oldestOf(versions: readonly (string | undefined)[]): string | undefined {
  const features = versions.flatMap((it) => (it ? [Number.parseInt(it.replace(/^1\./, ''), 10)] : []));
  // No current javac writes classes for anything older.
  return features.length === 0 ? undefined : String(Math.max(8, Math.min(...features)));
}

function javaVersionsIn(environments: string | undefined): (string | undefined)[] {
  const parsed = splitList(environments).map(parseExecutionEnvironment);
  return parsed.filter(({ name }) => name.startsWith('JavaSE')).map((it) => it.version);
}

/** The oldest Java that the manifest asks for. */
function requiredJava(headers: Headers | undefined): string | undefined {
  const required = /\(osgi\.ee=JavaSE\)\s*\(version>?=([\d.]+)\)/.exec(headers?.get('Require-Capability') ?? '')?.[1];
  return oldestOf([...javaVersionsIn(headers?.get('Bundle-RequiredExecutionEnvironment')), required]);
}

export interface PluginFiles {
  readonly files: ProjectFiles;
  readonly properties: PropertiesFile;
  readonly classpath: ClasspathFile;
  readonly tycho: TychoBuild;
}

/** The Java version, the encoding and JUnit. `manifest` is the written one, with its file. */
export function defineCompiler(
  keys: Keys,
  { files, properties, classpath, tycho }: PluginFiles,
  manifest?: { readonly headers: Headers; readonly file: string },
): void {
  const [source, target] = [properties.get('javacSource'), properties.get('javacTarget')];
  keys.define('javac.source', source?.raw ?? target?.raw ?? '', source);
  keys.define('javac.target', target?.raw ?? source?.raw ?? '', target);
  const releases: [string | undefined, string | undefined][] = [
    [oldestOf(javaVersionsIn(properties.text('jre.compilation.profile'))), properties.file],
    [requiredJava(manifest?.headers), manifest?.file],
    [oldestOf(javaVersionsIn(classpath.environment)), classpath.file],
  ];
  const [release = '', file] = source || target ? [] : (releases.find(([level]) => level) ?? []);
  keys.define('javac.release', release, { file });
  const encoding =
    properties.get('javacDefaultEncoding..') ??
    files.preferences('org.eclipse.core.resources').get('encoding/<project>');
  keys.define('javac.encoding', encoding?.raw ?? tycho.property('project.build.sourceEncoding'), encoding);
  keys.define('-testpath', JUNIT[classpath.junit ?? ''], { file: classpath.file });
}
