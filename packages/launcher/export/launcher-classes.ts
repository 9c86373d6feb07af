import { createHash } from 'node:crypto';
import { mkdirSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { openArchive, type Entries } from '@nx-bnd/archive';
import { fail } from '@nx-bnd/diagnostics';
import { isFolder, type Scratch } from '@nx-bnd/files';
import { requireJdk } from '@nx-bnd/jdk';
import { runJava } from '@nx-bnd/jvm';
import { isIntact, replaceFolder, type RecordedOutput } from '@nx-bnd/outputs';
import type { Application } from '@nx-bnd/resolver';
import STARTUP_SOURCE from '../Startup.java';
import APPLICATION_SOURCE from './Application.java';
import MAIN_SOURCE from './Main.java';

export const MAIN_CLASS = 'nxbnd.export.Main';

const SOURCES = { 'Main.java': MAIN_SOURCE, 'Application.java': APPLICATION_SOURCE, 'Startup.java': STARTUP_SOURCE };

export function launcherClassesOutput(workFolder: string): RecordedOutput {
  const path = join(workFolder, 'export-launcher');
  return { kind: 'folder', path, record: `${path}.outputs` };
}

/** The launcher, compiled for Java 8 so that it runs wherever the framework does. It is compiled once for each application. */
export async function launcherClasses(
  { workFolder, file }: Application,
  framework: string,
  scratch: Scratch,
): Promise<Entries> {
  const jdk = requireJdk('export an application');
  const output = launcherClassesOutput(workFolder);
  const name = createHash('sha256')
    .update(JSON.stringify([SOURCES, jdk.version, basename(framework)]))
    .digest('hex')
    .slice(0, 12);
  if (!isFolder(join(output.path, name)) || !isIntact(output))
    await replaceFolder(output, async (staging) => {
      const cwd = scratch.folder();
      for (const [source, text] of Object.entries(SOURCES)) writeFileSync(join(cwd, source), text);
      mkdirSync(join(staging, name));
      const release = jdk.feature > 8 ? ['--release', '8'] : [];
      const args = [...release, '-proc:none', '-nowarn', '-Xlint:-options', '-implicit:none', '-sourcepath', cwd];
      const compiled = await runJava({
        jdk,
        tool: 'javac',
        options: ['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC'],
        args: [...args, '-cp', framework, '-d', join(staging, name), ...Object.keys(SOURCES)],
        cwd,
      });
      if (compiled.status === 0) return true;
      return fail('run-framework', `${basename(framework)} is not an OSGi framework of release 4.3 or later`, {
        file,
        details: compiled.output.split('\n').slice(0, 3),
        help: 'name one in -runfw, such as org.apache.felix.framework or org.eclipse.osgi',
      });
    });
  return openArchive(join(output.path, name)).entries;
}
