import { basename } from 'node:path';
import type { Report } from '@nx-bnd/diagnostics';
import { writeAtomically } from '@nx-bnd/files';
import { formatVersion } from '@nx-bnd/osgi';
import type { Application } from './application';
import { wiringPage } from './graph/page';
import { label } from './matching';
import { resolveApplication } from './resolution';
import { checkRunBundles, writeRunBundles } from './update';

export interface ResolveRequest {
  readonly write?: boolean;
  readonly check?: boolean;
  /** The HTML file to write. */
  readonly graph?: string;
}

export interface ResolveResult {
  readonly runBundles: readonly { readonly symbolicName: string; readonly version: string }[];
  readonly text: string;
}

/** What the `resolve` command and executor do. Undefined if the application does not resolve. */
export async function resolveFile(
  application: Application,
  request: ResolveRequest,
  report: Report,
): Promise<ResolveResult | undefined> {
  const { file, settings } = application;
  const resolution = await resolveApplication(application, report);
  if (resolution === undefined) return undefined;
  const resources = resolution.runBundles.map(({ bundle }) => bundle.resource);
  const clauses = resolution.runBundles.map(({ clause }) => clause);
  const lines = [
    `${basename(file)} resolves to ${resources.length} bundle${resources.length === 1 ? '' : 's'}`,
    ...resources.map((resource) => `  ${label(resource)}`),
  ];
  if (request.check) checkRunBundles(file, settings, clauses, report);
  if (request.write)
    lines.push(writeRunBundles(file, settings, clauses) ? 'Updated -runbundles' : '-runbundles is up to date');
  if (request.graph !== undefined) {
    writeAtomically(request.graph, wiringPage(resolution.problem, resolution.solution));
    lines.push(`Wrote the wiring to ${basename(request.graph)}`);
  }
  const runBundles = resources.map(({ symbolicName, version }) => ({ symbolicName, version: formatVersion(version) }));
  return { runBundles, text: lines.join('\n') };
}
