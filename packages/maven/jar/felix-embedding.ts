import { posix } from 'node:path';
import { isTrue, portablePath, type Settings } from '@nx-bnd/instructions';
import { clause, formatClause } from '@nx-bnd/osgi';
import type { ModuleDependency } from '@nx-bnd/repository';
import { selectByClauses } from './dependency-filters';
import type { Resolver } from './module-files';

/** What `Embed-Dependency` adds to three keys. */
export interface Embedding {
  readonly resources: string[];
  readonly classPath: string[];
  readonly artifacts: string[];
}

export async function embed(
  settings: Settings,
  all: readonly ModuleDependency[],
  resolver: Resolver,
): Promise<Embedding> {
  const embedding: Embedding = { resources: [], classPath: [], artifacts: [] };
  const candidates = all.filter(({ isDirect }) => isDirect || settings.is('Embed-Transitive'));
  const [inlined, nested] = [new Map<ModuleDependency, Set<string>>(), new Set<ModuleDependency>()];
  for (const [{ params }, selected] of selectByClauses(settings.clauses('Embed-Dependency'), candidates)) {
    const inline = params.get('inline') || 'false';
    for (const it of selected)
      if (inline === 'false') nested.add(it);
      else inlined.set(it, new Set([...(inlined.get(it) ?? []), ...inline.split('|').map((part) => part.trim())]));
  }
  const files = await resolver.dependencies((it) => inlined.has(it) || nested.has(it));
  const fileOf = ({ coordinate }: ModuleDependency): string =>
    portablePath(files.find((it) => it.coordinate === coordinate)!.path);
  for (const [dependency, parts] of inlined)
    for (const part of parts)
      embedding.resources.push(formatClause(clause(`@${fileOf(dependency)}${part === 'true' ? '' : `!/${part}`}`)));
  for (const dependency of [...nested].filter((it) => !inlined.has(it))) {
    const { group, artifact, version, classifier, extension } = dependency.coordinate;
    const name = [artifact, settings.is('Embed-StripVersion') ? '' : version, classifier].filter(Boolean).join('-');
    const folders = [
      settings.get('Embed-Directory')?.trim() ?? '',
      isTrue(settings.get('Embed-StripGroup') ?? 'true') ? '' : group,
    ];
    const path = posix.join(...folders, `${name}.${extension}`);
    embedding.resources.push(formatClause(clause(`${path}=${fileOf(dependency)}`)));
    embedding.classPath.push(path);
    embedding.artifacts.push(
      `${path};g="${group}";a="${artifact}";v="${version}"${classifier && `;c="${classifier}"`}`,
    );
  }
  return embedding;
}
