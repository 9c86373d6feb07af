import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, delimiter, dirname, join } from 'node:path';
import {
  artifact,
  basic,
  closeServers,
  failure,
  machine,
  repositoryServer,
  settingsXml,
  wanted,
  xml,
} from '../packages/repository/test-support';
import { run, tempFolder, writeFiles } from '../test-support';

afterAll(closeServers);

const PLUGIN = { groupId: 'org.apache.maven.plugins', artifactId: 'maven-dependency-plugin', version: '3.8.1' };
const QUICK_START = {
  ...process.env,
  MAVEN_OPTS: `${process.env.MAVEN_OPTS ?? ''} -XX:TieredStopAtLevel=1 -XX:+UseSerialGC`,
};

async function mvn(cwd: string, ...args: string[]) {
  const { status, stdout, stderr } = await run('mvn', ['-B', '-q', ...args], { cwd, env: QUICK_START });
  if (status !== 0) throw new Error(stdout + stderr);
  return stdout;
}

/** Each item is the dependencies of one project. MAVEN_ROOTS names others, for a longer comparison. */
const PROJECTS = process.env.MAVEN_ROOTS?.trim().split(/\s+/) ?? [
  'org.apache.maven:maven-core:3.9.9',
  'org.springframework.boot:spring-boot-starter-web:3.3.5',
  'org.hibernate.orm:hibernate-core:6.6.1.Final',
  'org.apache.cxf:cxf-rt-frontend-jaxws:4.0.5',
  'io.grpc:grpc-netty:1.68.1',
  'org.glassfish.jersey.media:jersey-media-json-jackson:3.1.9',
  'org.eclipse.jetty.ee10:jetty-ee10-annotations:12.0.14',
  'org.apache.hadoop:hadoop-auth:3.4.0',
  'software.amazon.awssdk:sqs:2.28.29',
  'org.apache.maven.reporting:maven-reporting-impl:2.0.5',
  'org.apache.maven:maven-core:3.9.9,org.apache.hadoop:hadoop-auth:3.4.0,io.grpc:grpc-netty:1.68.1',
];

describe('the class paths of published artifacts', () => {
  const SCOPES = ['compile', 'runtime'];
  const head = (artifactId: string) => ({
    modelVersion: '4.0.0',
    groupId: 'test',
    artifactId,
    version: '1',
    packaging: 'pom',
  });
  const folder = tempFolder();
  const classpathOf = (index: number, scope: string) =>
    readFileSync(join(folder, `m${index}`, scope), 'utf8')
      .split(delimiter)
      .filter((path) => path.endsWith('.jar'));
  let user: ReturnType<typeof machine>;
  let server: Awaited<ReturnType<typeof repositoryServer>>;

  beforeAll(async () => {
    const execution = SCOPES.map((scope) => ({
      id: scope,
      phase: 'validate',
      goals: { goal: 'build-classpath' },
      configuration: { includeScope: scope, outputFile: `\${basedir}/${scope}` },
    }));
    for (const [index, roots] of PROJECTS.entries()) {
      const dependency = roots
        .split(',')
        .map((it) => it.split(':'))
        .map(([groupId, artifactId, version]) => ({ groupId, artifactId, version }));
      const build = { plugins: { plugin: { ...PLUGIN, executions: { execution } } } };
      writeFiles(folder, {
        [`m${index}/pom.xml`]: xml({ project: { ...head(`m${index}`), dependencies: { dependency }, build } }),
      });
    }
    const modules = { module: PROJECTS.map((_, index) => `m${index}`) };
    await mvn(writeFiles(folder, { 'pom.xml': xml({ project: { ...head('all'), modules } }) }), 'validate');

    // The copy is mvn's own local repository, where metadata has the id of its source in its name.
    const [first] = classpathOf(0, 'runtime');
    const copy = join(first, ...Array(PROJECTS[0].split(':')[0].split('.').length + 3).fill('..'));
    server = await repositoryServer({
      folder: copy,
      intercept({ url }, response) {
        if (!url!.endsWith('/maven-metadata.xml')) return false;
        const name = readdirSync(dirname(copy + url)).find((it) => /^maven-metadata-(?!local).*\.xml$/.test(it));
        return !!response.end(readFileSync(join(dirname(copy + url), name!)));
      },
    });
    const { JAVA_HOME, PATH } = process.env;
    user = machine({}, { repositories: [server.url], env: { JAVA_HOME, PATH } });
  }, 900_000);

  test.each([...PROJECTS.entries()])('%i: %s', async (index, roots) => {
    const ours = await user.open().classpath(wanted(...roots.split(',')));
    const names = (paths: string[]) => paths.map((path) => basename(path));
    expect(names(ours.map(({ file }) => file))).toEqual(names(classpathOf(index, 'runtime')));
    expect(names(ours.filter(({ scope }) => scope === 'compile').map(({ file }) => file))).toEqual(
      names(classpathOf(index, 'compile')),
    );
    expect(user.reported).toEqual([]);
  });

  test('with no repository, one call of mvn brings all that is missing', async () => {
    Object.assign(
      server.files,
      artifact('a:1', ['b:1']),
      artifact('b:1', ['c:1']),
      ...['c:1', 'x:1', 'x:2'].map((it) => artifact(it)),
    );
    // This user's mvn is set up in a way that nx-bnd cannot see.
    const bin = tempFolder({
      'global.xml': settingsXml({ mirrors: [{ id: 'm', mirrorOf: '*', url: server.url }] }),
      'user.xml': '<settings/>',
    });
    const script = `echo >> ${bin}/calls; PATH='${process.env.PATH}' exec mvn -gs ${bin}/global.xml -s ${bin}/user.xml "$@"`;
    writeFileSync(join(bin, 'mvn'), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
    const { open, home } = machine(
      {},
      { env: { PATH: bin, JAVA_HOME: process.env.JAVA_HOME, MAVEN_OPTS: QUICK_START.MAVEN_OPTS } },
    );
    const repositories = open();
    const [tree, files, fault] = await Promise.all([
      repositories.classpath(wanted('g:a:1')),
      repositories.fetch(wanted('g:x:1', 'g:x:2')),
      failure(repositories.fetch(wanted('g:absent:1'))),
    ]);
    const expected = ['a/1/a-1', 'b/1/b-1', 'c/1/c-1', 'x/1/x-1', 'x/2/x-2'].map((it) =>
      join(home, `.m2/repository/g/${it}.jar`),
    );
    expect([...tree, ...files].map(({ file }) => file)).toEqual(expected);
    expect(fault.details).toContainEqual(expect.stringMatching(/^mvn: .*g:absent/));
    expect(await open().classpath(wanted('g:a:1'))).toEqual(tree);
    expect(readFileSync(join(bin, 'calls'), 'utf8')).toBe('\n');
  });
});

test('a password that mvn encrypted is read', async () => {
  const password = 'a long pass-phrase, with {braces}, over two blocks';
  const { home, open } = machine();
  const encrypt = async (option: string, clear: string) =>
    /\{.*\}/s.exec(
      await mvn(home, `-Dsettings.security=${join(home, '.m2/settings-security.xml')}`, option, clear),
    )![0];
  const master = await encrypt('--encrypt-master-password', 'the master');
  writeFiles(home, { '.m2/settings-security.xml': xml({ settingsSecurity: { master } }) });
  const encrypted = await encrypt('--encrypt-password', password);
  const server = await repositoryServer({ files: { f: 'content' }, authorization: basic('anna', password) });
  const servers = [{ id: server.url, username: 'anna', password: `Reset in May ${encrypted}` }];
  writeFiles(home, { '.m2/settings.xml': settingsXml({ servers }) });
  expect((await open().client.get(`${server.url}/f`))?.status).toBe(200);
});
