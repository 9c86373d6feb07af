import { readFileSync } from 'node:fs';
import { mavenJars, unzip, type Files } from '../../test-support';
import { mavenLayout, RUNTIME } from './runtime';

const junit = (version: string, platform: string) => [
  ...['api', 'engine', 'params'].map((name) => `org.junit.jupiter:junit-jupiter-${name}:${version}`),
  ...['commons', 'engine', 'launcher'].map((name) => `org.junit.platform:junit-platform-${name}:${platform}`),
  'org.opentest4j:opentest4j:1.3.0',
];

export const JUNIT_5 = junit('5.13.4', '1.13.4');
export const JUNIT_6 = junit('6.0.3', '6.0.3');
export const JUNIT_4 = 'org.apache.servicemix.bundles:org.apache.servicemix.bundles.junit:4.13.2_1';

/** org.osgi.test, with what it imports. */
export const OSGI_TEST = [
  'org.osgi:org.osgi.test.common:1.3.0',
  'org.osgi:org.osgi.test.junit5:1.3.0',
  'org.osgi:org.osgi.util.function:1.2.0',
];

/** What a generated component and its generated integration test need. */
export const INTEGRATION_TEST = [
  ...new Set([...RUNTIME, ...JUNIT_5, ...OSGI_TEST]),
  'org.apiguardian:apiguardian-api:1.1.2',
  'org.osgi:osgi.core:8.0.0',
  'org.osgi:osgi.annotation:8.1.0',
  'org.osgi:org.osgi.service.component.annotations:1.5.1',
  'org.osgi:org.osgi.service.metatype.annotations:1.4.1',
];

/** JaCoCo as the files of a Maven repository. */
export async function jacocoLayout(): Promise<Files> {
  const needed = [
    'org.jacoco:org.jacoco.core:0.8.14',
    ...['', '-commons', '-tree'].map((it) => `org.ow2.asm:asm${it}:9.9`),
  ];
  const dependencies = needed.map((coordinate) => {
    const [group, artifact, version] = coordinate.split(':');
    return `<dependency><groupId>${group}</groupId><artifactId>${artifact}</artifactId><version>${version}</version></dependency>`;
  });
  const files = mavenLayout(['org.jacoco:org.jacoco.report:0.8.14', ...needed]);
  const pom = 'org/jacoco/org.jacoco.report/0.8.14/org.jacoco.report-0.8.14.pom';
  // The runtime JAR is published by itself too, but under a classifier.
  const agent = await unzip(readFileSync(mavenJars('org.jacoco:org.jacoco.agent:0.8.14')[0]));
  return {
    ...files,
    [pom]: String(files[pom]).replace('</project>', `<dependencies>${dependencies.join('')}</dependencies>$&`),
    'org/jacoco/org.jacoco.agent/0.8.14/org.jacoco.agent-0.8.14-runtime.jar': agent.get('jacocoagent.jar')!,
  };
}
