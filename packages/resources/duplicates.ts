import { isUint8Array } from 'node:util/types';
import { bytesEntry, sameContent, type Entry } from '@nx-bnd/archive';
import { DiagnosticError, error, fail, warning, type Place, type Report } from '@nx-bnd/diagnostics';
import type { DuplicatePolicy } from './duplicate-policy';
import type { MergePlugin } from './merge-plugin';

/** Two files for one path. */
export interface Collision {
  readonly path: string;
  readonly existing: Entry;
  readonly incoming: Entry;
  /** Where the later of the two clauses stands. */
  readonly place: Place | undefined;
}

function describe({ path, existing, incoming }: Collision): string {
  if (existing.origin === incoming.origin)
    return `${path} is taken twice from ${existing.origin}: it is in the bundle already when this clause adds it`;
  return `${path} comes from both ${existing.origin} and ${incoming.origin}`;
}

/** The entry that the path ends up with. */
export async function settle(collision: Collision, policy: DuplicatePolicy, report: Report): Promise<Entry> {
  const { path, existing, incoming, place } = collision;
  if (policy.error || policy.warn)
    report(
      (policy.error ? error : warning)('duplicate-resource', describe(collision), {
        ...place,
        help: `leave one of them out, or take ${policy.error ? 'ERROR' : 'WARN'} out of onduplicate:`,
        phrase: `includeresource.duplicates: duplicate found for path ${path}`,
      }),
    );
  if (!policy.stated && !sameContent(existing, incoming))
    report(
      warning('resource-overwritten', `${describe(collision)}; the second replaces the first`, {
        ...place,
        help: 'say what you want on the later clause: onduplicate:=OVERWRITE, SKIP or MERGE',
        phrase: `includeresource.duplicates: Duplicate overwritten: ${path} (Consider using the onduplicate: directive to handle duplicates.)`,
      }),
    );
  if (policy.strategy !== 'MERGE') return policy.strategy === 'SKIP' ? existing : incoming;
  for (const plugin of policy.plugins) {
    const merged = await ask(plugin, collision, report);
    if (merged) return bytesEntry(merged, `${existing.origin} + ${incoming.origin}`);
  }
  return existing;
}

async function ask(plugin: MergePlugin, collision: Collision, report: Report): Promise<Buffer | undefined> {
  const { path, existing, incoming, place } = collision;
  const failed = (cause: string): never =>
    fail('merge-plugin-failed', `the merge plugin ${plugin.tags.join(', ')} ${cause}`, {
      ...place,
      details: [describe(collision)],
      help: 'correct the plugin: merge() returns a Buffer, a string or undefined',
    });
  const warn = (message: string): void =>
    report(warning('merge-conflict', `${describe(collision)}: ${message}`, { ...place, help: 'make the two agree' }));
  // Copies, so that a plugin that writes into them and then declines has changed nothing.
  const [first, second] = [Buffer.from(existing.read()), Buffer.from(incoming.read())];
  let merged: unknown;
  try {
    merged = await plugin.merge(path, first, second, { warn });
  } catch (thrown) {
    if (thrown instanceof DiagnosticError) throw thrown;
    failed(`threw: ${(thrown as Error | undefined)?.message ?? String(thrown)}`);
  }
  if (merged === undefined || merged === null) return undefined;
  if (typeof merged === 'string') return Buffer.from(merged);
  return isUint8Array(merged) ? Buffer.from(merged) : failed(`returned a value of type ${typeof merged}`);
}
