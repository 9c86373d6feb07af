import { readFileSync } from 'node:fs';
import { dirname, extname, join } from 'node:path';
import { isFile } from '@nx-bnd/files';
import type { PlacedClause } from '@nx-bnd/instructions';
import { clause, parseLooseVersion, ZERO_VERSION, type Resource } from '@nx-bnd/osgi';
import type { MavenModule, Project } from '@nx-bnd/project';
import { isSnapshot, type Coordinate } from '@nx-bnd/repository';
import type { MavenFile, MavenParts, Publication } from './types';

// What `mvn deploy` would send for a module, and where.

type Identity = Pick<MavenParts, 'groupId' | 'artifactId' | 'version' | 'pom'>;

async function identityAt(file: string, coordinate: Coordinate, module: MavenModule): Promise<Identity> {
  const { withVersionsFilledIn } = await import('@nx-bnd/maven');
  // Only ASCII changes, so the file's encoding does not matter.
  const pom = Buffer.from(withVersionsFilledIn(readFileSync(file, 'latin1'), module), 'latin1');
  return { groupId: coordinate.group, artifactId: coordinate.artifact, version: coordinate.version, pom };
}

export function moduleIdentity({ file, module }: Project): Promise<Identity> {
  const flattened = join(dirname(file), '.flattened-pom.xml');
  const isFlattened = module!.handOver?.reasons.some(({ what }) => what.startsWith('flatten-maven-plugin'));
  return identityAt(isFlattened && isFile(flattened) ? flattened : file, module!.coordinate, module!);
}

/** The JARs with a classifier. */
export function moduleAttachments(project: Project | undefined): MavenFile[] {
  return (project?.module?.jars ?? [])
    .filter(({ classifier }) => classifier !== '')
    .map(({ path, classifier }) => ({ extension: extname(path).slice(1), classifier, bytes: readFileSync(path) }));
}

/** Stands for an artifact that is no bundle. */
export function resourceOf({ artifact, version }: Coordinate): Resource {
  const known = parseLooseVersion(version) ?? ZERO_VERSION;
  return { symbolicName: artifact, version: known, capabilities: [], requirements: [] };
}

/** The module's parents in the workspace, without which nobody could read its POM. */
export function parentPublications({ module }: Project, { signer, snapshotTime }: MavenParts): Promise<Publication[]> {
  return Promise.all(
    (module?.parents ?? []).toReversed().map(async ({ coordinate, file }) => ({
      jar: Buffer.alloc(0),
      resource: resourceOf(coordinate),
      maven: {
        ...(await identityAt(file, coordinate, module!)),
        extension: 'pom',
        attachments: [],
        signer,
        snapshotTime,
      },
    })),
  );
}

/** `<distributionManagement>` as a clause of `-plugin`. Empty where the module is not to be deployed. */
export async function deployRepository(module: MavenModule): Promise<PlacedClause[] | undefined> {
  const { itemsAt, textAt } = await import('@nx-bnd/maven');
  const plugin = itemsAt(module.pom, 'build/plugins').find((it) => textAt(it, 'artifactId') === 'maven-deploy-plugin');
  if ((textAt(plugin, 'configuration/skip') ?? module.properties.get('maven.deploy.skip')) === 'true') return [];
  const kinds = [...(isSnapshot(module.coordinate.version) ? ['snapshotRepository'] : []), 'repository'];
  const path = kinds.map((it) => `distributionManagement/${it}`).find((it) => textAt(module.pom, `${it}/url`));
  if (path === undefined) return undefined;
  const [name = 'default', url = ''] = ['id', 'url'].map((it) => textAt(module.pom, `${path}/${it}`));
  return [
    clause('aQute.bnd.repository.maven.provider.MavenBndRepository', { name, releaseUrl: url, snapshotUrl: url }),
  ];
}
