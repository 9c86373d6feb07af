import { splitList } from '@nx-bnd/osgi';
import { isJavaPackage } from '../package-names';
import type { Build, Export, Import, Survey } from '../types';

const COMPUTED = /<<USES>>|\$\{@uses\}/g;

/** Adds `uses:` (OSGi Core §3.7.6): the imported and exported packages that show in each export's API. */
export function withUses(
  exports: readonly Export[],
  imports: readonly Import[],
  survey: Survey,
  { settings }: Build,
): Export[] {
  const shared = new Set([...exports, ...imports].map(({ name }) => name));
  const computes = !settings.is('-nouses');
  return exports.map((exported) => {
    const exposed = computes ? [...(survey.packages.get(exported.name)?.exposed ?? [])] : [];
    const computed = exposed.filter((name) => shared.has(name) && !isJavaPackage(name)).sort();
    const uses = new Set(
      splitList((exported.params.get('uses:') ?? '<<USES>>').replace(COMPUTED, () => computed.join(','))),
    );
    const params = new Map(exported.params);
    if (uses.size === 0) params.delete('uses:');
    else params.set('uses:', [...uses].join(','));
    return { ...exported, params };
  });
}
