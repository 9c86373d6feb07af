import { error, hasErrors, warning } from '@nx-bnd/diagnostics';
import { findJdk } from '@nx-bnd/jdk';
import { Namespace, type Requirement } from '@nx-bnd/osgi';
import { isOptional, nameIn, WIRING, type ClasspathEntry, type Project } from '@nx-bnd/project';
import type { Bundle, Repositories } from '@nx-bnd/repository';
import { bundlesIn } from './listing';
import type { Resolution } from './resolve';
import { Providers } from './wiring';

const targetPlatforms = new WeakMap<Repositories, Promise<Providers<Bundle>>>();

async function listAll({ all }: Repositories): Promise<Providers<Bundle>> {
  const providers = new Providers<Bundle>();
  for (const bundle of await bundlesIn(all)) providers.add(bundle.resource, bundle);
  return providers;
}

function targetPlatform(repositories: Repositories): Promise<Providers<Bundle>> {
  if (!targetPlatforms.has(repositories)) targetPlatforms.set(repositories, listAll(repositories));
  return targetPlatforms.get(repositories)!;
}

function isInJdk(requirement: Requirement): boolean {
  const name = nameIn(requirement);
  if (requirement.namespace !== Namespace.package) return name === 'system.bundle';
  return name.startsWith('java.') || [...(findJdk()?.modules().values() ?? [])].some((it) => it.includes(name));
}

/** Through `select`, so that the lock file records it. */
async function fileOf(bundle: Bundle, repositories: Repositories): Promise<string> {
  const { symbolicName: name, version } = bundle.resource;
  const range = { low: version, includesLow: true, includesHigh: false };
  return ((await repositories.select({ name, range, strategy: 'exact' })) ?? bundle).file();
}

function reportUnwired(requirement: Requirement, { file }: Project, { report }: Resolution): void {
  const name = nameIn(requirement);
  const particulars = {
    file,
    details: [`wanted: ${requirement.directives.get('filter')}`],
    help: 'add a repository that has it, or correct the manifest',
  };
  // A package may be needed only at run time, and if not, javac says where.
  if (requirement.namespace === Namespace.package)
    report(warning('package-not-found', `no project and no repository exports ${name}`, particulars));
  else report(error('bundle-not-found', `${name} is neither in the workspace nor in a repository`, particulars));
}

/** What a plug-in is wired to, and what that is wired to in turn: javac needs supertypes that the code never names. */
export async function wiredClasspath(project: Project, resolution: Resolution): Promise<ClasspathEntry[]> {
  const { context, repositories } = resolution;
  const own = project.wiring!.requirements;
  const providers = new Set<Project>();
  const entries: ClasspathEntry[] = [];
  const bundles = new Set<Bundle>();
  for (const requirement of own) {
    const made = context.wiring.provider(requirement, project);
    if (made === 'self') continue;
    if (made) {
      providers.add(made.project);
      entries.push({ path: made.bundle.path, project: made.project });
    } else if (!isInJdk(requirement)) {
      const [bundle] = (await targetPlatform(repositories)).of(requirement);
      if (bundle) bundles.add(bundle);
      else if (!isOptional(requirement)) reportUnwired(requirement, project, resolution);
    }
  }
  for (const { resource } of bundles) {
    const platform = await targetPlatform(repositories);
    for (const requirement of resource.requirements) {
      if (!WIRING.includes(requirement.namespace) || isOptional(requirement) || isInJdk(requirement)) continue;
      const candidates = platform.of(requirement);
      if (candidates.length > 0 && !candidates.some((it) => bundles.has(it))) bundles.add(candidates[0]);
    }
  }
  const files = await Promise.all([...bundles].map((bundle) => fileOf(bundle, repositories)));
  entries.push(...files.map((path) => ({ path })));
  for (const provider of providers)
    if (provider.conventions.passesOnClasspath && !hasErrors(provider.diagnostics))
      entries.push(...(await context.classpath(provider, 'main', () => undefined)).map(({ clause: _, ...it }) => it));
  return entries;
}
