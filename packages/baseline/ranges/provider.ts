import { openArchive, type Archive, type Entry } from '@nx-bnd/archive';
import { DiagnosticError } from '@nx-bnd/diagnostics';
import { once } from '@nx-bnd/files';
import { describeBundle, formatVersion, type Resource } from '@nx-bnd/osgi';
import type { Artifact, Bundle } from '@nx-bnd/repository';
import { bundleClasses } from '../api/bundle-classes';

export interface Content {
  readonly archive: Archive;
  readonly classes: ReadonlyMap<string, Entry>;
}

/** A JAR that a requirement might be wired to. Nothing is fetched before it is needed. */
export interface Provider {
  /** Undefined for one that is no bundle. */
  resource(): Promise<Resource | undefined>;
  content(): Promise<Content>;
}

function contentOf(file: () => Promise<string>): () => Promise<Content> {
  return once(async () => {
    const archive = openArchive(await file());
    return { archive, classes: bundleClasses(archive) };
  });
}

/** A version may be listed and have no JAR, and an old one may have a manifest that no framework accepts. */
const NO_BUNDLE = ['artifact-not-found', 'version-syntax', 'manifest-syntax', 'header-syntax', 'attribute-type'];

export function providerOf(source: Pick<Artifact, 'file'> & Partial<Pick<Bundle, 'resource'>>): Provider {
  const content = contentOf(() => source.file());
  const resource = once(async () => {
    try {
      if (source.resource) return source.resource;
      const { manifest } = (await content()).archive;
      return manifest && describeBundle(manifest);
    } catch (thrown) {
      if (thrown instanceof DiagnosticError && NO_BUNDLE.includes(thrown.diagnostic.code)) return undefined;
      throw thrown;
    }
  });
  return { resource, content };
}

export function labelOf({ symbolicName, version }: Resource): string {
  return `${symbolicName} ${formatVersion(version)}`;
}
