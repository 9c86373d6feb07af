import { collect, error, hasErrors, warning, type Report } from '@nx-bnd/diagnostics';
import { isOptional, Namespace, wantedName, type Requirement } from '@nx-bnd/osgi';
import type { ClasspathEntry, ListedContent, Project } from '@nx-bnd/project';
import type { BuildContext } from '../context';
import { platformFor, provides } from './providers';
import type { Resolution } from './resolve';
import { TargetPlatform } from './target-platform';
import { builtBefore } from './wiring';

/** Annotations that Eclipse brings along for a project that is set up to use them. Tycho takes them from Maven. */
const BROUGHT_ALONG: readonly {
  group: string;
  name: string;
  version: string;
  isFor(listed: ListedContent): boolean;
}[] = [
  {
    group: 'org.osgi',
    name: 'org.osgi.service.component.annotations',
    version: '1.5.1',
    isFor: (it) => it.componentFolder !== undefined,
  },
  {
    group: 'org.eclipse.pde',
    name: 'org.eclipse.pde.api.tools.annotations',
    version: '1.3.0',
    isFor: (it) => !!it.describesApi,
  },
];

/** The symbolic names of the repositories' files that are on a class path. */
const releaseNames = new WeakMap<BuildContext, Map<string, string>>();

export function reportUnwired(requirement: Requirement, { file }: Project, report: Report): void {
  const name = wantedName(requirement);
  const particulars = {
    file,
    details: [`wanted: ${requirement.directives.get('filter')}`],
    help: 'name a repository or a .target file that has it in `repositories`, or correct the manifest',
  };
  // A package may be needed only at run time, and if not, javac says where.
  if (requirement.namespace === Namespace.package)
    report(warning('package-not-found', `no project and no repository exports ${name}`, particulars));
  else report(error('bundle-not-found', `${name} is neither in the workspace nor in a repository`, particulars));
}

/** Most such projects use none of them, so one that cannot be had is no error. If it is needed, javac says where. */
async function broughtAnnotations(
  { listedContent }: Project,
  lacking: ReadonlySet<string | undefined>,
  { repositories, report }: Resolution,
): Promise<ClasspathEntry[]> {
  const entries: ClasspathEntry[] = [];
  for (const { group, name, version } of BROUGHT_ALONG.filter(
    (it) => listedContent && it.isFor(listedContent) && lacking.has(it.name),
  )) {
    const coordinate = `${group}:${name}:${version}`;
    const { value = [], diagnostics } = await collect(() => repositories.fetch([{ coordinate }]));
    for (const it of diagnostics) report({ ...it, severity: 'info' });
    entries.push(...value.map(({ file }) => ({ path: file, coordinate })));
  }
  return entries;
}

/** What a plug-in is wired to, directly or not. The workspace's own come first, and hide their releases. */
export async function wiredClasspath(project: Project, resolution: Resolution): Promise<ClasspathEntry[]> {
  if (project.assembly) return [];
  const { context, repositories, report } = resolution;
  const { made, open, extensible } = context.wiring.of(project);
  const entries: ClasspathEntry[] = [...made];
  const earlier = builtBefore(project);
  const lacking = new Set<string | undefined>();
  const releases = await (
    await TargetPlatform.of(repositories)
  ).closure(open, {
    platform: platformFor(project.wiring!),
    extensible,
    isAnswered(requirement) {
      const wire = context.wiring.candidates(requirement, project).find((it) => earlier.has(it.project));
      if (wire && wire.project !== project) entries.push({ project: wire.project, path: wire.path });
      return wire !== undefined;
    },
    unanswered(requirement, isOwn) {
      if (isOwn) lacking.add(wantedName(requirement));
      if (isOwn && !isOptional(requirement)) reportUnwired(requirement, project, report);
    },
  });
  const providers = new Set(entries.map((it) => it.project!));
  if (!releaseNames.has(context)) releaseNames.set(context, new Map());
  const names = releaseNames.get(context)!;
  for (const [position, path] of (await Promise.all(releases.map((it) => it.file()))).entries()) {
    names.set(path, releases[position].resource.symbolicName);
    entries.push({ path });
  }
  for (const provider of providers)
    if (provider.conventions.passesOnClasspath && !hasErrors(provider.diagnostics))
      entries.push(...(await context.classpath(provider, 'main', () => undefined)).map(({ clause: _, ...it }) => it));
  entries.push(...(await broughtAnnotations(project, lacking, resolution)));
  const own = entries.filter((it) => it.project);
  const makers = [project, ...own.map((it) => it.project!)];
  const hidden = new Set(makers.flatMap(({ bundles }) => bundles.map(({ symbolicName }) => symbolicName)));
  // A manifest may ask for an older release of what the workspace makes, and then that is meant.
  const asked = new Set(
    releases.filter(({ resource }) => open.some((it) => provides(resource, it))).map((it) => it.resource.symbolicName),
  );
  const isAsked = ({ path }: ClasspathEntry): boolean =>
    asked.has(names.get(path) ?? '') && hidden.has(names.get(path)!);
  const others = entries.filter((it) => !it.project);
  return [...others.filter(isAsked), ...own, ...others.filter(({ path }) => !hidden.has(names.get(path) ?? ''))];
}
