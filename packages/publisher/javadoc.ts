import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join, sep } from 'node:path';
import { bytesEntry, folderOf, type Entries } from '@nx-bnd/archive';
import { javaReleaseOf, type BuildContext } from '@nx-bnd/build';
import { fail } from '@nx-bnd/diagnostics';
import { escapeHtml, isFolder, listFiles, resolveInside, Scratch } from '@nx-bnd/files';
import type { PlacedClause } from '@nx-bnd/instructions';
import { requireJdkFor } from '@nx-bnd/jdk';
import { lastLines, runJava } from '@nx-bnd/jvm';
import { parseClauses, symbolicNameIn } from '@nx-bnd/osgi';
import { classFolders } from '@nx-bnd/project';
import { refuseClause } from './maven-release';
import type { Provenance } from './types';

const STANDARD_TAGS =
  /^(author|deprecated|exception|hidden|param|provides|return|see|serial|serialData|serialField|since|spec|throws|uses|version)$/;

/** A public repository wants the JAR even where there is nothing to put into it. */
export function placeholder(path: string, text: string): Entries {
  return new Map([[path, bytesEntry(`${text}\n`, path)]]);
}

function documentedSources({ headers }: Provenance, clause: PlacedClause, sources: Entries): string[] {
  const packages = clause.params.get('packages')?.toUpperCase() ?? 'EXPORTS';
  if (!/^(ALL|EXPORT(S|ED)?)$/.test(packages)) refuseClause(clause, `has packages=${packages}`, 'write EXPORTS or ALL');
  const exported = new Set(parseClauses(headers.get('Export-Package')).map(({ name }) => name.replaceAll('.', '/')));
  const isWanted = (path: string): boolean => packages === 'ALL' || exported.has(folderOf(path));
  return [...sources.keys()].filter((path) => /(?<!module-info)\.java$/.test(path) && isWanted(path)).sort();
}

/** Javadoc refuses a tag that it was not told of, such as `@ThreadSafe` or `@apiNote`. */
function tagOptions(paths: readonly string[], sources: Entries): string[] {
  const used = paths.flatMap((path) => {
    const comments =
      sources
        .get(path)!
        .read()
        .toString('latin1')
        .match(/\/\*\*[^]*?\*\//g) ?? [];
    return comments.flatMap((it) => [...it.matchAll(/^[ \t/*]*@([A-Za-z][\w.-]*)/gm)].map(([, name]) => name));
  });
  const unknown = [...new Set(used)].filter((name) => !STANDARD_TAGS.test(name)).sort();
  return unknown.flatMap((name) => ['-tag', `${name}:a:${name}`]);
}

/** `-NAME=VALUE` is an option with its value, and `-NAME=true` one without. */
function ownOptions({ params }: PlacedClause): string[] {
  return [...params].flatMap(([name, value]) => {
    if (!name.startsWith('-') || value === 'false') return [];
    return value === '' || value === 'true' ? [name] : [name, value];
  });
}

/** Runs the JDK's `javadoc`. The same sources and JDK give the same files. */
export async function javadocOf(
  bundle: Provenance,
  clause: PlacedClause,
  sources: Entries,
  context: BuildContext,
): Promise<Entries> {
  const { archive, headers, settings, project } = bundle;
  const name = symbolicNameIn(headers)!;
  const nothing = placeholder(
    'index.html',
    `<!DOCTYPE html>\n<title>${escapeHtml(name)}</title>\n<p>It has no public API.`,
  );
  const paths = documentedSources(bundle, clause, sources);
  if (paths.length === 0) return nothing;
  const jdk = requireJdkFor(project && javaReleaseOf(project), `make the Javadoc of ${name}`);
  const libraries = project ? (await context.classpath(project, 'main', () => undefined)).map(({ path }) => path) : [];
  const classes = project ? classFolders(project, context.workspace.root).filter(isFolder) : [];
  const scratch = new Scratch();
  try {
    const [input, output] = [scratch.folder(), scratch.folder()];
    for (const [path, entry] of sources) {
      if (/(^|\/)module-info\.java$/.test(path)) continue;
      mkdirSync(dirname(resolveInside(input, path)), { recursive: true });
      writeFileSync(resolveInside(input, path), entry.read());
    }
    const title = `${name} ${headers.get('Bundle-Version') ?? ''}`.trim();
    const own = ownOptions(clause);
    const usual = {
      '-encoding': settings.get('javac.encoding')?.trim() || 'UTF-8',
      '-docencoding': 'UTF-8',
      '-charset': 'UTF-8',
      '-doctitle': escapeHtml(title),
      '-windowtitle': title,
      ...(sources.has('overview.html') && { '-overview': join(input, 'overview.html') }),
    };
    const args = [
      ...['-quiet', '-notimestamp', '-Xdoclint:none', '-d', output, '-sourcepath', input],
      ...['-classpath', [...classes, archive.origin, ...libraries].join(delimiter)],
      ...Object.entries(usual).flatMap((pair) => (own.includes(pair[0]) ? [] : pair)),
      // What a JAR from elsewhere was compiled against is not known.
      ...(project || jdk.feature < 9 ? [] : ['--ignore-source-errors']),
      ...tagOptions(paths, sources),
      ...own,
      ...paths.map((path) => join(input, path)),
    ];
    const options = ['-Duser.language=en', '-Duser.country=US', '-XX:TieredStopAtLevel=1'];
    const { status, output: said } = await runJava({ jdk, tool: 'javadoc', options, args, cwd: settings.base });
    if (said.includes('No public or protected classes found to document')) return nothing;
    if (status !== 0)
      fail('javadoc-failed', `javadoc cannot document ${name}`, {
        file: project?.file ?? archive.origin,
        details: lastLines(said.replaceAll(input + sep, '')),
        help: 'correct what it names, or leave the JAR out with `-maven-release: javadoc;path=NONE`',
      });
    // Before Java 15 the search index also came as ZIP files, which hold the time.
    const made = listFiles(output).filter((path) => !path.endsWith('-search-index.zip'));
    return new Map(made.map((path) => [path, bytesEntry(readFileSync(join(output, path)), path)]));
  } finally {
    scratch.remove();
  }
}
