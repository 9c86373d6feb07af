import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Report } from '@nx-bnd/diagnostics';
import { removeFile } from '@nx-bnd/files';
import type { JavacReply } from '@nx-bnd/jvm';
import { digestOfFile, isIntact, replaceFolder } from '@nx-bnd/outputs';
import { hashOf } from '../api-hash';
import type { Batch } from '../batch';
import { takeSnapshot } from '../up-to-date/snapshot';
import { classesOutput, readStamp, writeStamp, type CompiledSource, type Stamp } from './classes-output';
import { compileChanged, type Attempt } from './incremental';
import { reportReply } from './javac-messages';
import { planJavac, type Plan } from './plan';
import { compileWithProcessors, processorInputs } from './processors';
import { listSources, type CompileRequest, type Source } from './sources';

export interface Compiled {
  readonly ok: boolean;
  /** How many javac compiled. */
  readonly sources: number;
  readonly isUpToDate: boolean;
  /** Why it compiled those. */
  readonly reason?: string;
}

/** The content of some files, and whether any is saved later. javac reads them itself, so it may get either version. */
class Versions {
  private readonly seen = new Map<string, { signature: string; digest: string; isSettled: boolean }>();

  constructor(files: readonly { readonly file: string }[]) {
    for (const { file } of files) {
      const { signature, settledAt } = takeSnapshot(file);
      const isSettled = settledAt < Date.now();
      this.seen.set(file, { signature, isSettled, digest: signature === '' ? '' : digestOfFile(file) });
    }
  }

  digestOf(file: string): string {
    return this.seen.get(file)!.digest;
  }

  areSteady(files: readonly { readonly file: string }[]): boolean {
    return files.every(({ file }) => {
      const { signature, digest, isSettled } = this.seen.get(file)!;
      // Only a save in the tick of the last one leaves the times as they were.
      return takeSnapshot(file).signature === signature && (isSettled || digestOfFile(file) === digest);
    });
  }
}

/** Makes the set's classes folder hold the classes of its sources, and the other files among them. */
export async function compileSet(request: CompileRequest, batch: Batch, report: Report): Promise<Compiled> {
  const { project, set, settings } = request;
  const sources = listSources(request);
  const java = sources.filter(({ path }) => path.endsWith('.java'));
  const copied = sources.filter(({ path }) => !path.endsWith('.java'));
  const plan = java.length > 0 ? await planJavac(request, java, batch, report) : undefined;
  const { setup = '', apis = [], runsProcessors = false } = plan ?? {};
  const others = runsProcessors ? processorInputs(project, set, settings, batch.context) : [];
  const versions = new Versions([...sources, ...others]);
  const digestOf = (files: readonly Pick<Source, 'path' | 'file'>[]): string =>
    hashOf([files.map(({ path, file }) => `${path}\0${versions.digestOf(file)}`).join('\0')]);
  const sourcesDigest = digestOf(sources);
  const stamp: Stamp = {
    key: hashOf([setup, ...apis, sourcesDigest, digestOf(others)]),
    sourcesDigest,
    runsProcessors,
    setup,
    apis,
  };

  const output = classesOutput(project, set);
  const saved = readStamp(set);
  const previous = saved && (request.isUntouched || isIntact(output)) ? saved : undefined;
  if (previous?.key === stamp.key) return { ok: true, sources: 0, isUpToDate: true };

  const digests = new Map(java.map((source) => [source, versions.digestOf(source.file)]));
  const changes = plan && (await compileChanged({ request, plan, digests, previous }, batch));
  if (typeof changes === 'object' && changes.isUnaffected && previous!.sourcesDigest === sourcesDigest) {
    writeStamp(set, { ...stamp, sources: previous!.sources });
    return { ok: true, sources: 0, isUpToDate: true, reason: 'no source uses what changed on its class path' };
  }

  let reason = typeof changes === 'string' ? changes : undefined;
  let attempt: Attempt | undefined;
  const ok = await replaceFolder(output, async (staging) => {
    const part = typeof changes === 'object' ? await changes.compileInto(staging) : reason;
    if (typeof part === 'object') [attempt, reason] = [part, 'the others use nothing that changed'];
    else reason = part;
    copyInto(staging, copied);
    if (plan) attempt ??= { compiled: java, reply: await compileWhole(plan, java, request, staging, batch), kept: {} };
    if (attempt?.reply) reportReply(attempt.reply, project, report);
    if (attempt?.reply?.ok === false) return false;
    // A kill must not leave the old stamp on the new classes.
    if (saved) removeFile(set.stamp);
    return { keeps: Object.values(attempt?.kept ?? {}).flatMap(({ classes }) => classes) };
  });
  const { compiled = [] } = attempt ?? {};
  if (ok) {
    const isSteady = versions.areSteady([...compiled, ...copied, ...others]);
    const known = attempt && isSteady && !runsProcessors ? compiledSources(attempt, digests) : undefined;
    writeStamp(set, { ...stamp, key: isSteady ? stamp.key : '', sources: known });
  }
  return { ok, sources: compiled.length, isUpToDate: false, reason };
}

/** Where two source folders have a file, the first wins. */
function copyInto(staging: string, files: readonly Source[]): void {
  for (const { path, file } of files.toReversed()) {
    mkdirSync(dirname(join(staging, path)), { recursive: true });
    writeFileSync(join(staging, path), readFileSync(file));
  }
}

function compileWhole(
  { jdk, options, locations, runsProcessors }: Plan,
  java: readonly Source[],
  { project, set }: CompileRequest,
  staging: string,
  batch: Batch,
): Promise<JavacReply> {
  const sources = java.map(({ file }) => file);
  const compilation = {
    options,
    sources,
    locations: { ...locations, CLASS_OUTPUT: [staging], SOURCE_OUTPUT: [staging] },
  };
  return runsProcessors
    ? compileWithProcessors(jdk, compilation, { project, set, staging }, batch)
    : batch.compiler.compile(jdk, compilation);
}

/** In the order of `digests`, so that the stamp does not tell how the classes came about. */
function compiledSources({ compiled, reply, kept }: Attempt, digests: ReadonlyMap<Source, string>): Stamp['sources'] {
  const classes = compiled.map((): string[] => []);
  for (const [position, name] of reply?.classes ?? []) classes[position].push(`${name.replaceAll('.', '/')}.class`);
  const fresh = new Map(
    compiled.map((source, position): [Source, CompiledSource] => [
      source,
      {
        digest: digests.get(source)!,
        classes: classes[position].sort(),
        ...(reply?.dependOnOrder.includes(position) && { dependsOnOrder: true }),
      },
    ]),
  );
  return Object.fromEntries([...digests.keys()].map((source) => [source.name, fresh.get(source) ?? kept[source.name]]));
}
