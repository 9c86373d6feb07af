import { readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { headersOf, ROOT, run } from '../test-support';
import { NxWorkspace } from './support';

const plugin = (artifact: string, version: string, body = '', group = 'org.apache.maven.plugins') =>
  `<plugin><groupId>${group}</groupId><artifactId>${artifact}</artifactId><version>${version}</version>${body}</plugin>`;
const pom = (body: string) => `<project><modelVersion>4.0.0</modelVersion>${body}</project>`;
const named = (artifact: string) =>
  `<groupId>com.acme</groupId><artifactId>${artifact}</artifactId><version>1.2.0</version>`;
const bundle = (name: string, body = '') =>
  pom(`<parent>${named('top')}</parent><artifactId>${name}</artifactId><packaging>bundle</packaging>${body}`);

const PLUGINS = [
  plugin('maven-resources-plugin', '3.3.1'),
  plugin('maven-compiler-plugin', '3.14.0'),
  plugin('maven-surefire-plugin', '3.5.3'),
  plugin('maven-bundle-plugin', '6.2.0', '<extensions>true</extensions>', 'org.apache.felix'),
];
const GENERATE = `<executions><execution><phase>process-resources</phase><goals><goal>run</goal></goals><configuration>
<target><echo file="target/classes/shop/made.txt">made</echo></target></configuration></execution></executions>`;

test("the guide's commands move a Maven build over, with one module left to Maven", async () => {
  const workspace = new NxWorkspace({
    'pom.xml':
      pom(`${named('top')}<packaging>pom</packaging><modules><module>money</module><module>shop</module></modules>
      <properties><maven.compiler.release>11</maven.compiler.release></properties>
      <build><plugins>${PLUGINS.join('')}</plugins></build>`),
    'money/pom.xml': bundle('money'),
    'money/src/main/java/money/Coin.java': 'package money; public class Coin {}',
    'shop/pom.xml': bundle(
      'shop',
      `<dependencies><dependency>${named('money')}</dependency></dependencies>
      <build><plugins>${plugin('maven-antrun-plugin', '3.1.0', GENERATE)}</plugins></build>`,
    ),
    'shop/src/main/java/shop/Cart.java': 'package shop; public class Cart { money.Coin coin; }',
  });
  const guide = readFileSync(join(ROOT, 'docs/migrating.md'), 'utf8');
  const commands = /## From Maven\n[^]*?```sh\n([^]*?)```/.exec(guide)![1].replace(/ *#.*/g, '').trim().split('\n');
  // Maven's plugins come from the machine's own local repository, as the tests' JARs do.
  const env = { MAVEN_OPTS: `-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -Duser.home=${homedir()}` };
  const outputs: string[] = [];
  for (const command of commands) {
    const local = command.replace('npx nx-bnd', `node "${join(ROOT, 'dist/cli.js')}"`);
    if (command.startsWith('npx nx ')) {
      for (const name of ['money', 'shop']) workspace.remove(`${name}/target`);
      await workspace.nx(command.slice('npx nx '.length), env);
      continue;
    }
    const { status, stdout, stderr } = await run('sh', ['-c', local], {
      cwd: workspace.root,
      env: { ...workspace.env, ...env },
    });
    expect({ command, status, output: stdout + stderr }).toMatchObject({ command, status: 0 });
    outputs.push(stdout);
  }
  expect(outputs.join('')).toMatch(
    /nx-bnd builds 1 module\n {2}money\nMaven builds 1 module\n {2}shop: maven-antrun-plugin:run/,
  );
  expect((await headersOf(workspace.path('new/shop-1.2.0.jar')))['Import-Package']).toContain(
    'money;version="[1.2,2)"',
  );
}, 300_000);
