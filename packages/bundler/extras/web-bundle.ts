import type { Report } from '@nx-bnd/diagnostics';
import { clause } from '@nx-bnd/osgi';
import { includeResources } from '@nx-bnd/resources';
import type { Content } from '../analysis/analyse';
import type { Build } from '../types';

const CLASSES = 'WEB-INF/classes';
const STAYS_AT_ROOT = /^(META-INF|OSGI-INF|OSGI-OPT|WEB-INF)\//;

/**
 * A web application bundle (OSGi Compendium §128.3): the content moves to `WEB-INF/classes`, and `-wab` fills
 * the root.
 */
export async function asWebBundle(content: Content, build: Build, report: Report): Promise<Content> {
  const { settings, classpath, outputs } = build;
  const { mergePlugins, download } = build.request;
  const move = (path: string): string => (STAYS_AT_ROOT.test(path) ? path : `${CLASSES}/${path}`);
  const existing = new Map(Array.from(content.entries, ([path, entry]) => [move(path), entry]));
  const libraries = settings.clauses('-wablib').map((library) => ({
    ...library,
    name: `WEB-INF/lib/=${library.name}`,
    params: new Map([...library.params, ['lib:', 'true']]),
  }));
  const clauses = [...libraries, ...settings.clauses('-wab')];
  const web = await includeResources(
    { settings, classpath: classpath.archives, existing, outputs, clauses, mergePlugins, download },
    report,
  );

  // What `lib:=true` put on the class path has moved with the rest. The "." that it brought is the web root now.
  const written = settings.clauses('Bundle-ClassPath').map(({ name }) => name);
  const earlier = content.bundleClassPath
    .filter(({ name }) => name !== '.' || written.includes(name))
    .map((it) => (content.entries.has(it.name) ? { ...it, name: move(it.name) } : it));
  const all = [clause(CLASSES), ...earlier, ...web.bundleClassPath.map((path) => clause(path))];
  return {
    ...content,
    entries: web.entries,
    bundleClassPath: [...new Map(all.map((it) => [it.name, it])).values()],
    emptyFolders: [...content.emptyFolders.map(move), ...web.emptyFolders],
  };
}
