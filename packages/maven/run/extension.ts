import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fail } from '@nx-bnd/diagnostics';
import { removeTree, type Scratch } from '@nx-bnd/files';
import { requireJdk } from '@nx-bnd/jdk';
import type { Compiler } from '@nx-bnd/jvm';
import source from './Siblings.java';

export interface Tools {
  readonly scratch: Scratch;
  readonly compiler: Compiler;
}

const GETTERS = ['GroupId', 'ArtifactId', 'Extension', 'Classifier', 'Version'].map((it) => `String get${it}();`);

/** As much of Maven's API as the extension uses. A wrapper's Maven may not even be downloaded yet. */
const SOURCES = {
  'Siblings.java': source,
  'Artifact.java': `package org.eclipse.aether.artifact; public interface Artifact { ${GETTERS.join(' ')} }`,
  'WorkspaceReader.java': 'package org.eclipse.aether.repository; public interface WorkspaceReader {}',
  'WorkspaceRepository.java':
    'package org.eclipse.aether.repository; public class WorkspaceRepository { public WorkspaceRepository(String type) {} }',
};

const COMPONENTS = `<component-set><components><component>
<role>org.eclipse.aether.repository.WorkspaceReader</role><role-hint>ide</role-hint><implementation>Siblings</implementation>
</component></components></component-set>
`;

/** A folder for `maven.ext.class.path`. */
export async function buildExtension({ scratch, compiler }: Tools): Promise<string> {
  const [sources, classes] = [scratch.folder(), scratch.folder()];
  for (const [name, text] of Object.entries(SOURCES)) writeFileSync(join(sources, name), text);
  const { ok, output, messages } = await compiler.compile(requireJdk('run Maven'), {
    options: ['-proc:none', '-nowarn', '-source', '8', '-target', '8'],
    sources: Object.keys(SOURCES).map((name) => join(sources, name)),
    locations: { CLASS_PATH: [], SOURCE_PATH: [], CLASS_OUTPUT: [classes] },
  });
  if (!ok)
    fail('maven-failed', 'the JDK cannot compile the extension that shows Maven the other modules', {
      details: [output, ...messages.map(({ text }) => text)].filter(Boolean),
      help: 'choose another JDK with JAVA_HOME',
    });
  removeTree(join(classes, 'org'));
  const descriptor = join(classes, 'META-INF', 'plexus', 'components.xml');
  mkdirSync(dirname(descriptor), { recursive: true });
  writeFileSync(descriptor, COMPONENTS);
  return classes;
}

/** In the syntax of `java.util.Properties`. */
export function writeSiblings(file: string, files: ReadonlyMap<string, string>): void {
  const escaped = (text: string): string =>
    text.replace(/[^\w./-]/g, (it) => `\\u${it.charCodeAt(0).toString(16).padStart(4, '0')}`);
  writeFileSync(file, [...files].map(([key, path]) => `${escaped(key)}=${escaped(path)}\n`).join(''));
}
