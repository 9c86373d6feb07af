import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { displayPath, fail, warning, type Report } from '@nx-bnd/diagnostics';
import { counted, isFile, isInside, resolveLinks, Scratch, writeAtomically } from '@nx-bnd/files';
import { claimFile, replaceFiles, replaceFolder, type NewFile, type Output } from '@nx-bnd/outputs';
import { defaultExport } from '@nx-bnd/project';
import type { Application } from '@nx-bnd/resolver';
import { planLaunch } from '../plan';
import { exportedFile, exportedFolder } from './earlier';
import { launcherClasses } from './launcher-classes';
import { executableJar, folderFiles, START_JAR, type Contents } from './layout';
import { partsOf, type Part } from './parts';
import { portableSettings } from './portable';
import { billOfMaterials } from './sbom';

export interface ExportOptions {
  /** A JAR if it ends in `.jar`, and else a folder. */
  readonly output?: string;
  readonly sbom?: string;
}

export interface Exported {
  readonly path: string;
  /** What `java -jar` starts. An archive of bundles has none. */
  readonly start?: string;
  readonly sbom?: string;
  readonly bundles: readonly { readonly symbolicName: string; readonly version: string }[];
}

/** Undefined if the application does not resolve. */
export async function contentsOf(
  application: Application,
  scratch: Scratch,
  report: Report,
): Promise<Contents | undefined> {
  const plan = await planLaunch(application, report);
  if (plan === undefined) return undefined;
  const parts = partsOf(plan, application.file);
  for (const { name, role, archive } of parts)
    if (role === 'runpath' && archive.manifest?.main.has('Embedded-Activator'))
      report(
        warning(
          'export-not-carried',
          `the Embedded-Activator of ${name} is not started: only bnd's launcher does that`,
          {
            file: application.file,
            help: 'start that work from a bundle of -runbundles',
          },
        ),
      );
  const classes = await launcherClasses(application, plan.classpath[0], scratch);
  return { ...portableSettings(application, plan, report), parts, classes };
}

/** A file that is already right keeps its time, so that nothing that watches it starts again. */
export function newFile(output: Output, bytes: Buffer): NewFile {
  const write = (): void => {
    if (!isFile(output.path) || !readFileSync(output.path).equals(bytes)) writeAtomically(output.path, bytes);
  };
  return { output, write };
}

export function bundlesIn(parts: readonly Part[]): Exported['bundles'] {
  return parts
    .filter(({ role }) => role === 'bundle')
    .map(({ name, version = '0.0.0' }) => ({ symbolicName: name, version }));
}

async function writeFolder(path: string, contents: Contents, scratch: Scratch): Promise<void> {
  // The launch plan in the folder is its lasting record.
  await replaceFolder({ ...exportedFolder(path), record: join(scratch.folder(), 'export.outputs') }, (staging) => {
    for (const [name, bytes] of folderFiles(contents)) {
      mkdirSync(dirname(join(staging, name)), { recursive: true });
      writeFileSync(join(staging, name), bytes);
    }
    return true;
  });
}

function checkPlaces(path: string, sbom: string | undefined, parts: readonly Part[], file: string): void {
  const real = resolveLinks(path);
  const input = parts.find(({ archive }) => isInside(real, resolveLinks(archive.origin)));
  const clash = input ? `${input.archive.origin}, which goes into it` : sbom === path && 'the bill of materials';
  if (clash) fail('export-output', `the export cannot be written over ${clash}`, { file, help: 'name another output' });
}

/** Writes the application as an executable JAR or as a folder. Undefined if it does not resolve. */
export async function exportApplication(
  application: Application,
  { output, sbom }: ExportOptions,
  report: Report,
): Promise<Exported | undefined> {
  const { file, workFolder } = application;
  const usual = defaultExport(file, dirname(dirname(workFolder)));
  const path = output ?? usual.path;
  const scratch = new Scratch();
  try {
    const contents = await contentsOf(application, scratch, report);
    if (contents === undefined) return undefined;
    checkPlaces(path, sbom, contents.parts, file);
    const bill =
      sbom === undefined
        ? undefined
        : newFile(exportedFile(sbom), await billOfMaterials(application, contents.parts, report));
    if (bill) claimFile(bill.output);
    const isJar = /\.jar$/i.test(path);
    if (!isJar) await writeFolder(path, contents, scratch);
    else if (path === usual.path)
      await replaceFiles({ ...usual, kind: 'folder', path: dirname(path) }, [
        newFile({ ...exportedFile(path), record: usual.record }, executableJar(contents)),
      ]);
    else {
      claimFile(exportedFile(path));
      await newFile(exportedFile(path), executableJar(contents)).write();
    }
    await bill?.write();
    return { path, start: isJar ? path : join(path, START_JAR), sbom, bundles: bundlesIn(contents.parts) };
  } finally {
    scratch.remove();
  }
}

export function describeExport({ path, start, sbom, bundles }: Exported, root: string): string {
  const lines = [
    `Exported ${counted(bundles.length, 'bundle')} to ${displayPath(path, root)}`,
    sbom && `Bill of materials: ${displayPath(sbom, root)}`,
    start && `Start it with: java -jar ${displayPath(start, root)}`,
  ];
  return lines.filter(Boolean).join('\n');
}
