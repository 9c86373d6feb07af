import { at, fail } from '@nx-bnd/diagnostics';
import { childNamed, childrenNamed, once } from '@nx-bnd/files';
import { formatVersion } from '@nx-bnd/osgi';
import { artifactLocator } from '../p2/artifacts';
import { loadParts } from '../p2/site';
import { slice } from '../p2/slice';
import { toUnit, type Unit } from '../p2/units';
import type { Bundle } from '../types';
import { bundleFile } from './bundle-file';
import { byName, type Kind } from './kind';

export const p2Kind: Kind = (spec, { connection }) => {
  // Searching and resolving need only the metadata.
  const locator = once(async () => artifactLocator(await loadParts('artifact', spec, connection)));

  const toBundle = ({ resource, artifact }: Unit): Bundle => {
    const identity = { name: resource.symbolicName, version: resource.version };
    const file = once(async () => {
      const location =
        (artifact === undefined ? undefined : (await locator())(artifact)) ??
        fail(
          'artifact-not-found',
          `the repository ${spec.name} has no file for ${identity.name} ${formatVersion(identity.version)}`,
          {
            ...spec.place,
            help: 'name a bundle; a feature or a category is only a list of other units',
          },
        );
      return bundleFile(identity, location, spec, connection);
    });
    return { repository: spec.name, ...identity, resource, file };
  };

  const units = once(async () => {
    if (spec.urls.some(({ pathname }) => pathname.endsWith('.target')))
      fail('repository-declaration', `${spec.name} is a target definition on a server, which nx-bnd cannot read`, {
        ...spec.place,
        help: 'keep a copy of it in the workspace',
      });
    const parts = await loadParts('metadata', spec, connection);
    const elements = parts.flatMap(({ root }) => childrenNamed(childNamed(root, 'units'), 'unit'));
    // The parts of a composite often repeat each other.
    const distinct = new Map(elements.map((it) => [`${it.attributes.id} ${it.attributes.version}`, it]));
    const all = at(spec.place, () => [...distinct.values()].map(toUnit));
    return (spec.units ? slice(all, spec.units) : all).map((unit) => ({
      ...unit,
      bundle: toBundle(unit),
    }));
  });

  return {
    bundles: async () => (await units()).map(({ bundle }) => bundle),
    listed: byName(async () => (await units()).filter(({ isBundle }) => isBundle).map(({ bundle }) => bundle)),
  };
};
