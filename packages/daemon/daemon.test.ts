import { readdirSync, readlinkSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { cliJson, tempFolder, unzip, writeFiles, zipOf } from '../../test-support';
import { isDaemonWanted } from './registry';

test('there is a daemon unless CI or NX_BND_DAEMON says otherwise', () => {
  const envs = [{}, { CI: 'true' }, { CI: 'true', NX_BND_DAEMON: 'true' }, { NX_BND_DAEMON: 'false' }, { CI: 'false' }];
  expect(envs.map((env) => isDaemonWanted(env))).toEqual([true, false, true, false, true]);
});

test('it serves one command after another and two at once, holds no JAR, and may be killed or outdated', async () => {
  const source = (value: number) => ({ 'a/src/main/java/a/A.java': `package a; class A { String s = "V${value}"; }` });
  const root = tempFolder({ 'a/bnd.bnd': '-buildpath: lib.jar', 'a/lib.jar': await zipOf({ 'x/y.txt': '' }) });
  const env = { NX_BND_DAEMON: 'true', NX_BND_CACHE: tempFolder() };
  const daemon = (action: string) => cliJson(root, ['daemon', action], env);
  async function build(value: number, { copies = 1, more = {} } = {}) {
    writeFiles(root, source(value));
    const results = await Promise.all(
      Array.from({ length: copies }, () => cliJson(root, ['build'], { ...env, ...more })),
    );
    expect(results.flatMap(({ diagnostics }) => diagnostics)).toEqual([]);
    expect((await unzip(join(root, 'a/target/a.jar'))).get('a/A.class')!.includes(`V${value}`)).toBe(true);
    return daemon('status');
  }
  try {
    expect(await daemon('status')).toMatchObject({ ok: true, running: false });
    const first = await build(1);
    expect(await build(2, { copies: 2 })).toMatchObject({
      running: true,
      pid: first.pid,
      jvms: first.jvms,
      compilations: 2,
    });
    if (process.platform === 'linux') {
      expect(statSync(join(env.NX_BND_CACHE, 'daemon')).mode & 0o077).toBe(0);
      const descriptors = `/proc/${first.jvms[0]}/fd`;
      const open = readdirSync(descriptors).map((name) => readlinkSync(join(descriptors, name)));
      expect(open.filter((path) => path.startsWith(root))).toEqual([]);
    }
    process.kill(first.pid, 'SIGKILL');
    await sleep(100);
    const second = await build(3);
    expect([second.running, second.pid === first.pid]).toEqual([true, false]);
    expect((await build(4, { more: { JDK_JAVA_OPTIONS: '-Xmx1g' } })).pid).not.toBe(second.pid);
  } finally {
    await daemon('stop');
  }
  expect((await daemon('status')).running).toBe(false);
});
