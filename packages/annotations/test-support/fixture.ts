import { join } from 'node:path';
import { buildBundle } from '@nx-bnd/bundler';
import { instructionsOf } from '@nx-bnd/instructions';
import { javac, mavenJars, tempFolder, type Files } from '../../../test-support';

const IMPORTS = [
  'java.util',
  'org.osgi.annotation.bundle',
  'org.osgi.service.component.annotations',
  'org.osgi.service.metatype.annotations',
]
  .map((name) => `import ${name}.*;`)
  .join(' ');

export function libraries() {
  return mavenJars(
    'org.osgi:osgi.annotation:8.1.0',
    'org.osgi:org.osgi.service.component.annotations:1.5.1',
    'org.osgi:org.osgi.service.metatype.annotations:1.4.1',
    'biz.aQute.bnd:biz.aQute.bnd.annotation:7.1.0',
  );
}

/** Compiles `a/B.java` → its text after the imports, which share its first line so that line numbers stay. */
export function compileFixture(bodies: Record<string, string>) {
  const sources = Object.fromEntries(
    Object.entries(bodies).map(([path, body]) => {
      const head = `package ${path.replace(/\/[^/]*$/, '').replaceAll('/', '.')}; ${IMPORTS}`;
      return [path, path.endsWith('package-info.java') ? `${body} ${head}` : `${head} ${body}`];
    }),
  );
  const classes = javac(sources, { classpath: libraries() });
  const sourceFolder = tempFolder(sources);
  const build = (instructions: Record<string, string>, resources: Files = {}, sourcepath = [sourceFolder]) => {
    const base = tempFolder(resources);
    return buildBundle({
      instructions: instructionsOf({ 'Bundle-SymbolicName': 'fixture', ...instructions }, { base }),
      classpath: [classes, ...libraries()],
      content: Object.keys(resources).length > 0 ? [base] : [],
      sourcepath,
      env: {},
    });
  };
  return { classes, build, sourceOf: (path: string) => join(sourceFolder, path) };
}
