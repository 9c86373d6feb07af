import { remembered } from '@nx-bnd/files';
import { clause, formatClause, type Clause } from '@nx-bnd/osgi';
import type { PomElement } from '@nx-bnd/project';
import type { Repositories } from '@nx-bnd/repository';
import type { PomSource } from './effective';
import { flagAt, itemsAt, textAt } from './element';
import { idOf } from './merge';

/** The `<repositories>` of these POMs, as the clauses of `-plugin`. */
export function repositoryClauses(poms: readonly PomElement[]): Clause[] {
  const declared = poms.flatMap((pom) => itemsAt(pom, 'repositories'));
  return declared.flatMap((it) => {
    const url = textAt(it, 'url');
    const [releases, snapshots] = ['releases', 'snapshots'].map((kind) => flagAt(it, `${kind}/enabled`, true));
    if (url === undefined || url.includes('${') || !(releases || snapshots)) return [];
    return clause('aQute.bnd.repository.maven.provider.MavenBndRepository', {
      name: idOf(it),
      ...(releases ? { releaseUrl: url } : { snapshotUrl: url }),
      supplementsCentral: String(idOf(it) !== 'central'),
    });
  });
}

/** Fetches parents and BOMs, also from the repositories that the POMs on the way declare. */
export function fetcherOf(open: (plugins: readonly Clause[]) => Repositories): PomSource['fetch'] {
  const opened = new Map<string, Repositories>();
  return async (coordinate, declaring) => {
    const plugins = repositoryClauses(declaring);
    const repositories = remembered(opened, plugins.map(formatClause).join(), () => open(plugins));
    return (await repositories.fetch([{ coordinate }]))[0];
  };
}
