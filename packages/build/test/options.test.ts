import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect, createServer, type AddressInfo } from 'node:net';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { JUNIT_5 } from '../../../e2e/support/junit-bundles';
import { CLI, cli, cliJson, isolatedEnv, mavenJars, tempFolder, writeFiles } from '../../../test-support';
import { java } from '../test-support';

const TEST = '@org.junit.jupiter.api.Test';
const printsFork = (name: string) =>
  java(
    'a/test',
    `a.${name}`,
    `${TEST} void one() { System.out.println("fork " + System.getProperty("nx-bnd.fork")); } ${TEST} void two() { }`,
  );

function workspace(files: Record<string, string | Uint8Array>) {
  const jars = mavenJars(...JUNIT_5).map((jar) => `"${jar}";version=file`);
  const quick = 'test.jvm.options: -XX:TieredStopAtLevel=1 -XX:+UseSerialGC';
  return tempFolder({ 'cnf/build.bnd': `-testpath: ${jars.join(', ')}\n${quick}`, 'a/bnd.bnd': '', ...files });
}

test('a passing run stands until what it reads changes, and a failing one never does', async () => {
  const root = workspace({
    'a/bnd.bnd': '-buildpath: b\ntest.inputs: data.txt',
    'a/data.txt': 'ok',
    ...java(
      'a/test',
      'a.ATest',
      `${TEST} void reads() { assert new java.io.File("data.txt").length() == b.B.size(); }`,
    ),
    'b/bnd.bnd': 'Export-Package: b',
    ...java('b/src', 'b.B', 'public static int size() { return 2; }'),
  });
  const run = async (...args: string[]) => {
    const [{ isUpToDate, failed }] = (await cliJson(root, ['test', ...args])).tests;
    return isUpToDate ? 'kept' : failed ? 'failed' : 'ran';
  };
  expect(await run()).toBe('ran');
  expect((await cli(root, ['test'])).stdout).toContain('a: 1 passed, 0 failed, 0 skipped (the earlier result');
  expect(await run('--rerun')).toBe('ran');
  writeFiles(root, java('b/src', 'b.B', 'public static int size() { return 3; }'));
  expect([await run(), await run()]).toEqual(['failed', 'failed']);
  writeFiles(root, { 'a/data.txt': 'yes' });
  expect([await run('--tests', 'ATest'), await run(), await run()]).toEqual(['ran', 'ran', 'kept']);
  writeFiles(root, { 'a/data.txt': 'no' });
  expect(await run()).toBe('failed');
});

test('forks share the classes, and each test runs once', async () => {
  const root = workspace({
    'a/bnd.bnd': 'test.forks: 2',
    ...printsFork('ATest'),
    ...printsFork('BTest'),
    ...printsFork('CTest'),
  });
  expect((await cli(root, ['test', 'a'])).stdout).toBe('fork 1\nfork 1\nfork 2\na: 6 passed, 0 failed, 0 skipped\n');
  expect(readFileSync(join(root, 'a/generated/test-reports/TEST-a.BTest.xml'), 'utf8')).toContain('tests="2"');
});

test.each([
  ['--forks', '0'],
  ['--timeout', '5 weeks'],
  ['--debug-port', '70000'],
])('%s %s is refused', async (flag, value) => {
  const { diagnostics } = await cliJson(workspace(printsFork('ATest')), ['test', flag, value]);
  expect(diagnostics.at(-1)).toMatchObject({
    code: 'test-option',
    message: expect.stringContaining(`${flag} is "${value}"`),
  });
});

test('--debug holds the tests until a debugger has come', async () => {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await new Promise((closed) => server.close(closed));
  const options = { cwd: workspace(printsFork('ATest')), env: isolatedEnv() };
  const child = spawn(process.execPath, [CLI, 'test', '--debug-port', String(port)], options);
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));
  const closed = once(child, 'close');
  const attach = () =>
    new Promise<string>((done) => {
      const socket = connect(port, '127.0.0.1', () => socket.write('JDWP-Handshake'));
      socket.on('error', () => done('')).on('data', (reply) => (done(String(reply)), socket.end()));
    });
  let reply = '';
  while (reply === '' && child.exitCode === null)
    reply = output.includes('waiting') ? await attach() : await setTimeout(100, '');
  expect([reply.slice(0, 14), output.includes('passed')]).toEqual(['JDWP-Handshake', false]);
  // A debugger that leaves lets the JVM go on.
  await closed;
  expect(output).toContain(`a: waiting for a debugger on 127.0.0.1:${port}`);
  expect(output).toContain('2 passed');
});

test('a Launchpad test that finds no server is told of -remoteworkspace', async () => {
  const root = workspace({
    'a/bnd.bnd': '-remoteworkspace: true',
    ...java('a/test', 'aQute.launchpad.LaunchpadBuilder', 'static { if (true) throw new IllegalStateException(); }'),
    ...java('a/test', 'a.ATest', `${TEST} void starts() { new aQute.launchpad.LaunchpadBuilder(); }`),
  });
  expect((await cliJson(root, ['test'])).diagnostics).toContainEqual(
    expect.objectContaining({ code: 'test-launchpad', file: 'a/bnd.bnd', line: 1 }),
  );
});
