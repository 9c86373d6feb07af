import type { MavenModule } from '@nx-bnd/project';
import { itemsAt, textAt, textsAt } from '../model/element';
import { configurationOf } from './executions';

/** The scopes whose dependencies the resolver may choose from: all that one of bnd's plugins for `.bndrun` files names. */
export function runScopes({ pom }: MavenModule): string[] {
  const named = itemsAt(pom, 'build/plugins')
    .filter((it) => /^bnd-(resolver|export|run|testing)-maven-plugin$/.test(textAt(it, 'artifactId') ?? ''))
    .flatMap((plugin) => [undefined, ...itemsAt(plugin, 'executions')].map((it) => configurationOf(plugin, it)))
    .flatMap((configuration) => textsAt(configuration, 'scopes'));
  return named.length > 0 ? named : ['compile', 'runtime'];
}
