import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileEntry, openArchive, writeJar, type Entries, type JarOptions } from '@nx-bnd/archive';
import { jarOptions } from '@nx-bnd/bundler';
import { displayPath, hasErrors, type Diagnostic } from '@nx-bnd/diagnostics';
import { counted } from '@nx-bnd/files';
import type { Input } from '@nx-bnd/instructions';
import { parseVersion } from '@nx-bnd/osgi';
import { earlierJar, replaceFiles, replaceFolder, type Output, type RecordedOutput } from '@nx-bnd/outputs';
import { featureIn, type Project, type ProjectOutline } from '@nx-bnd/project';
import type { FinishedMember } from '@nx-bnd/update-site';
import type { Batch } from '../batch';
import { writeFingerprints } from '../bundle/fingerprints';
import { jarFolder } from '../bundle/jar-outputs';
import { listedFiles, listInputs } from '../bundle/listed-content';
import { qualifiedVersion } from '../bundle/qualifier';
import { builtBefore, featureJar, type WorkspaceWiring } from '../classpath/wiring';
import { plainSettings, type StepResult, type StepRun } from '../steps/step';
import { Contents, sourceRoots } from './contents';
import { Parts, xmlOf, type FoundMember } from './parts';

// The bundle step of a project that makes a feature or a p2 repository.

function archiveOutput(project: ProjectOutline): Output {
  const { assembly, outputFolder, name } = project;
  const path = assembly?.makes === 'feature' ? featureJar(project, assembly.id) : join(outputFolder, `${name}.zip`);
  return {
    kind: 'file',
    path,
    record: jarFolder(project).record,
    setting: 'target-dir',
    leftovers: earlierJar(() => true),
  };
}

/** Tycho writes a repository to the same folder, and what it left there is of another build. */
function repositoryOutput({ outputFolder, recordsFolder }: ProjectOutline): RecordedOutput {
  const path = join(outputFolder, 'repository');
  const isOfP2 = (file: string): boolean =>
    /^[\\/]((plugins|features|binary)[\\/][^\\/]+|(content|artifacts)\.(jar|xml|xml\.xz)|p2\.index)$/.test(
      file.split(/[\\/]repository(?=[\\/])/).at(-1)!,
    );
  return {
    kind: 'folder',
    path,
    record: join(recordsFolder, 'repository.outputs'),
    leftovers: (files) => new Map(files.filter(isOfP2).map((it) => [it, 'stale'])),
  };
}

export function assemblyOutputs(project: ProjectOutline): Output[] {
  if (project.assembly?.makes !== 'repository') return project.assembly ? [archiveOutput(project)] : [];
  const folder = repositoryOutput(project);
  return [archiveOutput(project), folder, { kind: 'file', path: folder.record }];
}

/** A repository reads the features that it holds, and may pack the sources of any of their plug-ins. */
export function heldInputs(site: Project, wiring: WorkspaceWiring): Input[] {
  const held = new Set([site]);
  for (const project of held) for (const wire of wiring.of(project).made) held.add(wire.project);
  return [...held].slice(1).flatMap((project): Input[] => {
    if (project.assembly) return [{ kind: 'file', path: project.file }];
    const { folder, listedContent: listed } = project;
    const folders = [...sourceRoots(project).values()].flat().map((path): Input => ({ kind: 'folder', path }));
    return listed?.sourceFiles
      ? [...folders, { kind: 'file', path: listed.file }, ...listInputs(folder, listed.sourceFiles)]
      : folders;
  });
}

/** The JARs that it is made from, as they resolve now. */
export async function assemblyAnswers(project: Project, batch: Batch): Promise<(Input | string)[]> {
  const parts = new Parts(batch, () => undefined);
  const found = (await parts.membersOf(xmlOf(project.file), project, undefined)).map(({ part }) => part);
  const seen = new Set<string>();
  for (const part of found)
    if (featureIn(part.unit) !== undefined && seen.size < seen.add(part.path).size)
      found.push(...(await parts.inside(part, project)).map((it) => it.part));
  const upstream = [...builtBefore(project)].flatMap(({ bundles }) => bundles);
  const paths = [...new Set([...found, ...upstream].map(({ path }) => path))];
  batch.context.supply(paths.map((path) => ({ path })));
  return paths.map((path) => ({ kind: 'file', path }));
}

const finished = ({ part, ...member }: FoundMember): FinishedMember => ({ ...member, version: part.version });

async function featureEntries(
  project: Project,
  version: string,
  members: readonly FoundMember[],
  run: StepRun,
): Promise<Entries> {
  const files = await listedFiles(project, project.listedContent!, 'bin.includes', run.report);
  files.set('feature.xml', fileEntry(project.file));
  // p2 reads its advice from beside feature.xml, whether or not bin.includes names it.
  const advice = await listedFiles(project, { includes: ['p2.inf'], excludes: [] }, '', () => undefined);
  const license = members.find(({ isLicense }) => isLicense);
  const { finishFeature } = await import('@nx-bnd/update-site');
  return finishFeature(
    new Map([...advice, ...files]),
    version,
    members.map(finished),
    license && openArchive(license.part.path).entries,
  );
}

async function repositoryEntries(
  project: Project,
  members: readonly FoundMember[],
  parts: Parts,
  options: JarOptions,
  { report }: StepRun,
): Promise<Entries> {
  const contents = new Contents(project, parts, options, report);
  for (const { part } of members) await contents.add(part);
  const { assembly, name, file } = project;
  if (assembly?.makes === 'repository' && assembly.includesDependencies) await contents.addDependencies();
  if (assembly?.makes === 'repository' && assembly.includesAllSources) await contents.addAllSources();
  const site = { name, root: xmlOf(file), members: members.map(finished), artifacts: [...contents.artifacts.values()] };
  return (await import('@nx-bnd/update-site')).repositoryFiles(site, options, report);
}

function writeFolder(folder: string, entries: Entries): boolean {
  for (const [path, entry] of entries) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), entry.read());
  }
  return true;
}

export async function assemble(given: StepRun): Promise<StepResult> {
  const { task, batch } = given;
  const { project } = task;
  const found: Diagnostic[] = [];
  const run = { ...given, report: (it: Diagnostic): void => (found.push(it), given.report(it)) };
  project.diagnostics.forEach(run.report);
  const assembly = project.assembly!;
  const options = jarOptions(plainSettings(project, run));
  const parts = new Parts(batch, run.report);
  const members = await parts.membersOf(xmlOf(project.file), project, project.file);
  if (hasErrors(found)) return { text: '' };
  // As under Tycho, a feature is as new as the newest of what it holds.
  const qualifiers = members.flatMap(({ part }) => parseVersion(part.version)?.qualifier ?? []);
  const version =
    assembly.makes === 'feature' ? qualifiedVersion(project, assembly.version, run.report, qualifiers) : undefined;
  const entries = await (version === undefined
    ? repositoryEntries(project, members, parts, options, run)
    : featureEntries(project, version, members, run));
  if (hasErrors(found)) return { text: '' };

  const output = archiveOutput(project);
  const shown = (path: string): string => displayPath(path, batch.context.workspace.root);
  if (version === undefined) await replaceFolder(repositoryOutput(project), (staging) => writeFolder(staging, entries));
  const write = (): Promise<void> =>
    writeJar(output.path, entries, { ...options, store: options.store || version === undefined });
  const [digest] = await replaceFiles(jarFolder(project), [{ output, write }]);
  if (project.hasDependents) {
    const held = members.map(({ part: { path, project: maker } }) => ({ path, project: maker }));
    writeFingerprints(project, [{ symbolicName: project.name, path: output.path, entries, digest }], held, batch);
  }
  if (assembly.makes === 'feature') return { text: `feature ${assembly.id} ${version}: ${shown(output.path)}` };
  const count = [...entries.keys()].filter((path) => path.includes('/')).length;
  return { text: `p2 repository of ${counted(count, 'JAR')}: ${shown(repositoryOutput(project).path)}` };
}
