import { Headers } from '@nx-bnd/osgi';
import type { Report } from '@nx-bnd/diagnostics';
import type { Content } from '../analysis/analyse';
import type { Analysis, Build, Draft } from '../types';

/** Instructions that rearrange the content before it is analysed. */
export async function arrangeContent(content: Content, _build: Build, _report: Report): Promise<Content> {
  return content;
}

/** Instructions that add to the finished bundle. The manifest is written after this. */
export async function addExtras(
  draft: Draft,
  _analysis: Analysis,
  { settings }: Build,
  _report: Report,
): Promise<void> {
  for (const { name: algorithm } of settings.clauses('-digests')) {
    const { createHash } = await import('node:crypto');
    for (const [path, entry] of draft.entries) {
      const digest = createHash(algorithm).update(entry.read()).digest('base64');
      draft.sections.set(path, (draft.sections.get(path) ?? new Headers()).set(`${algorithm}-Digest`, digest));
    }
  }
}
