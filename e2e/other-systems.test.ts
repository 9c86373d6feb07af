import { createHash } from 'node:crypto';
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { once } from '@nx-bnd/files';
import { requireJdk } from '@nx-bnd/jdk';
import { artifact, basic, closeServers, repositoryServer, settingsXml } from '../packages/repository/test-support';
import {
  CLI,
  findTool,
  headersOf,
  isolatedEnv,
  javac,
  ROOT,
  run,
  tempFolder,
  testWith,
  unzip,
  writeFiles,
} from '../test-support';
import { npmPackages } from '../test-support/npm-packages';
import { frameworkJar } from './support';
import { windowsPath, Wine } from './support/wine';

jest.setTimeout(600_000);
afterAll(closeServers);

/** Runs `nx-bnd` on some system. */
type System = (args: string[], cwd: string) => Promise<{ status: number | null; stdout: string; stderr: string }>;

const classes = once(() =>
  ['', 'void clear();'].map((added) =>
    javac({
      'shop/api/Cart.java': `package shop.api; public interface Cart extends Comparable<Cart> { int total(); ${added} }`,
      'shop/Till.java': 'package shop; public class Till { shop.api.Cart cart; javax.sql.DataSource source; }',
    }),
  ),
);

const instructions = (classpath: string, version: string) => `
Bundle-SymbolicName: com.acme.shop
Bundle-Version: ${version}
Bundle-Description: Caf\u00e9
Export-Package: shop.api;version=1.0
-privatepackage: shop
-classpath: ${classpath}
-includeresource: donn\u00e9es=mes donn\u00e9es, {version.txt}`;

/** All that needs neither Nx nor a JVM. Returns what must be the same everywhere. */
async function workWith(system: System) {
  const server = await repositoryServer({ files: artifact('a:1'), authorization: basic('anna', 'secret') });
  const folder = writeFiles(join(tempFolder(), 'Jos\u00e9 at work'), {
    'nx.json': JSON.stringify({ plugins: [{ plugin: 'nx-bnd', options: { repositories: ['libs'] } }] }),
    '.mvn/maven.config': '--settings\r\n.mvn/settings.xml\r\n',
    '.mvn/settings.xml': settingsXml({ servers: [{ id: server.url, username: 'anna', password: 'secret' }] }),
    'old.bnd': instructions('old classes', '1.0.0'),
    'new.bnd': instructions('new classes', '1.0.1'),
    'version.txt': '${Bundle-Version}\r\n',
    'mes donn\u00e9es/cafe\u0301.txt': 'The accent of this name is written apart.',
    'mes donn\u00e9es/Z/large.txt': 'many lines\n'.repeat(50_000),
    'libs/felix.jar': readFileSync(frameworkJar('felix')),
    'a.bndrun': '-runfw: org.apache.felix.framework\n-runee: JavaSE-17\n-runrequires: bnd.identity;id=com.acme.shop\n',
  });
  ['old classes', 'new classes'].forEach((name, index) =>
    cpSync(classes()[index], join(folder, name), { recursive: true }),
  );
  const nxBnd = async (expected: number, ...args: string[]) => {
    const { status, stdout, stderr } = await system([...args, '--json'], folder);
    if (status !== expected) throw new Error(`nx-bnd ${args.join(' ')} ended with ${status}:\n${stdout}${stderr}`);
    return JSON.parse(stdout);
  };
  const digest = (bytes: string | Uint8Array) => createHash('sha256').update(bytes).digest('hex');

  await nxBnd(0, 'build', 'old.bnd', '--output', 'libs/shop.jar');
  await nxBnd(0, 'build', 'new.bnd', '--output', 'new.jar');
  const { packages } = await nxBnd(1, 'baseline', 'new.jar', 'libs/shop.jar');
  const { files } = await nxBnd(0, 'fetch', 'g:a:1', '--repository', server.url);
  const { runBundles } = await nxBnd(0, 'resolve', 'a.bndrun');
  await nxBnd(0, 'publish', 'new.jar', '--repository', server.url);
  await nxBnd(0, 'publish', 'new.jar', '--repository', './mes livraisons');
  const index = readFileSync(join(folder, 'mes livraisons/index.xml'), 'utf8');
  return {
    jars: ['libs/shop.jar', 'new.jar'].map((name) => digest(readFileSync(join(folder, name)))),
    entries: [...(await unzip(join(folder, 'new.jar'))).keys()],
    packages,
    fetched: files.map((file: string) => file.split(/[\\/]/).slice(-2)),
    runBundles,
    uploaded: Object.keys(server.files)
      .filter((it) => /\.(jar|pom)$/.test(it))
      .sort()
      .map((it) => [it, digest(server.files[it])]),
    index: index.replace(/ increment="\d+"/, ''),
  };
}

const withNode =
  (node: string): System =>
  (args, cwd) =>
    run(node, [CLI, ...args], { cwd, env: isolatedEnv() });
const here = once(() => workWith(withNode(process.execPath)));

test('this system bundles, baselines, fetches, resolves and publishes', async () => {
  const { entries, packages, runBundles, uploaded } = await here();
  expect(entries).toContain('donn\u00e9es/caf\u00e9.txt');
  expect(packages).toMatchObject([{ name: 'shop.api', delta: 'major' }]);
  expect(runBundles).toHaveLength(1);
  expect(uploaded).toHaveLength(4);
});

const { engines } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const LOWEST_NODES = (engines.node.match(/\d[\d.]*/g) as string[]).map((it) => (it.includes('.') ? it : `${it}.0.0`));

test.each(process.env.NX_BND_TEST_NODES?.split(' ') ?? LOWEST_NODES)('Node %s gives the same', async (release) => {
  const node = join(npmPackages(`node@${release}`), 'node/bin', process.platform === 'win32' ? 'node.exe' : 'node');
  expect((await run(node, ['--version'])).stdout.trim()).toBe(`v${release}`);
  expect(await workWith(withNode(node))).toEqual(await here());
});

describe('Windows, under wine', () => {
  const test = process.platform === 'linux' ? testWith('wine') : it.skip;
  const wine = new Wine();
  beforeAll(() => findTool('wine') && wine.start());
  afterAll(() => findTool('wine') && wine.stop());
  // A JDK's classes are read from its files, so that of Linux will do.
  const env = { JAVA_HOME: windowsPath(requireJdk('run the tests').home) };
  const nxBnd: System = (args, cwd) => wine.node([windowsPath(CLI), ...args], cwd, env);
  const codesOf = ({ stdout }: { stdout: string }) =>
    JSON.parse(stdout).diagnostics.map((it) => `${it.severity} ${it.code}`);
  const HEAD = 'Bundle-SymbolicName: m\n-resourceonly: true\n';

  test('gives the same, byte for byte', async () => {
    expect(await workWith(nxBnd)).toEqual(await here());
  });

  test('gets the quotes of ${system} whole, and tells of a name in the wrong case', async () => {
    const folder = tempFolder({
      'a b.txt': 'hello',
      'm.bnd': `${HEAD}-includeresource: A B.txt\nEcho: \${system;echo "a b"}\nType: \${system;type "a b.txt"}`,
      'optional.bnd': `${HEAD}-includeresource: -A B.txt`,
    });
    expect(codesOf(await nxBnd(['build', 'm.bnd', '--output', 'm.jar', '--json'], folder))).toContain(
      'warning file-name-case',
    );
    expect(await headersOf(join(folder, 'm.jar'))).toMatchObject({ Echo: '"a b"', Type: 'hello' });
    expect(codesOf(await nxBnd(['build', 'optional.bnd', '--json'], folder))).toContain('error file-name-case');
  });

  test('waits for a program that holds the JAR open', async () => {
    const folder = tempFolder({
      'm.bnd': `${HEAD}-includeresource: f;literal=new`,
      'm.jar': 'old',
      'hold.js': `const fs = require('fs'), held = fs.openSync('m.jar', 'r');
        const poll = setInterval(() => {
          if (!fs.readdirSync('.').some((name) => name.endsWith('.tmp'))) return;
          clearInterval(poll);
          setTimeout(() => { fs.closeSync(held); console.log('let go'); }, 500);
        }, 10);
        const args = [process.argv[2], 'build', 'm.bnd', '--output', 'm.jar'];
        require('child_process').spawn(process.execPath, args, { stdio: 'inherit' }).on('exit', process.exit);`,
    });
    expect(await wine.node(['hold.js', windowsPath(CLI)], folder)).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('let go'),
    });
    expect(String((await unzip(join(folder, 'm.jar'))).get('f'))).toBe('new');
  });

  test('starts mvnw.cmd with its arguments whole', async () => {
    const folder = writeFiles(join(tempFolder(), 'R&D (old)'), {
      '.mvn/maven.config': '-Dmaven.repo.local=my repository',
      'mvnw.cmd': '@"%NODE%" "%~dp0mvnw.js" %*\r\n',
      'mvnw.js': `const local = process.argv.find((it) => it.startsWith('-Dmaven.repo.local=')).split('=')[1];
        require('fs').mkdirSync(local + '/g/a/1', { recursive: true });
        require('fs').writeFileSync(local + '/g/a/1/a-1.jar', 'content');`,
      'start.js': 'process.env.NODE = process.execPath; process.argv.splice(1, 1); require(process.argv[1]);',
    });
    const { stdout, stderr } = await wine.node(['start.js', windowsPath(CLI), 'fetch', 'g:a:1'], folder);
    expect(stdout + stderr).toContain(windowsPath(join(folder, 'my repository/g/a/1/a-1.jar')));
  });
});
