import { readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { javac, jdkTool, mavenJars, run, tempFolder } from '../../test-support';
import { sharedFolder } from './once';

const COORDINATES = {
  felix: 'org.apache.felix:org.apache.felix.framework:7.0.5',
  equinox: 'org.eclipse.platform:org.eclipse.osgi:3.23.200',
};
export type Framework = keyof typeof COORDINATES;
export const FRAMEWORKS = Object.keys(COORDINATES) as Framework[];

export function frameworkJar(framework: Framework) {
  return mavenJars(...Object.values(COORDINATES))[FRAMEWORKS.indexOf(framework)];
}

const STATES: Record<string, string> = { 2: 'installed', 4: 'resolved', 8: 'starting', 32: 'active' };

/**
 * Installs the bundles in a real framework, starts all but the fragments in order, and stops again.
 * `call` is `SYMBOLIC-NAME/CLASS#METHOD`, a public static method without parameters; `result` is what it returns.
 * Throws with the framework's own words if a bundle does not start.
 */
export async function launch(framework: Framework, bundles: string[], call = '-') {
  const launcher = sharedFolder('launcher', (output) => {
    const source = readFileSync(join(__dirname, 'Launch.java'));
    javac({ 'Launch.java': source }, { classpath: [frameworkJar('felix')], output });
  });
  const classpath = [launcher, frameworkJar(framework)].join(delimiter);
  const java = ['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC', '-cp', classpath, 'Launch'];
  const { status, stdout, stderr } = await run(jdkTool('java'), [...java, tempFolder(), call, ...bundles]);
  if (status !== 0) throw new Error(`${framework} failed:\n${stdout}${stderr}`);
  const states = [...stdout.matchAll(/^@state (\S+) (\d+)/gm)].map(([, name, state]) => [name, STATES[state]]);
  return {
    states: Object.fromEntries(states) as Record<string, string>,
    result: /^@result (.*)/m.exec(stdout)?.[1],
    output: stdout + stderr,
  };
}
