import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeServers, repositoryServer } from '../packages/repository/test-support';
import { cliJson } from '../test-support';
import { NxWorkspace } from './support';
import { mavenLayout, RUNTIME } from './support/runtime';

const ANNOTATIONS = 'org.osgi:org.osgi.service.component.annotations:1.5.1';

const component = (name: string, body: string) => ({
  [`${name}/bnd.bnd`]: `Bundle-Version: 1.0.0\n-buildpath: api, ${ANNOTATIONS}\n`,
  [`${name}/src/main/java/${name}/Main.java`]: `package ${name};
    import org.osgi.service.component.annotations.*;
    @Component public class Main ${body}`,
});

afterAll(closeServers);

test('a generated application resolves, runs through Nx and stops cleanly', async () => {
  const server = await repositoryServer({ files: mavenLayout([ANNOTATIONS, ...RUNTIME]) });
  const workspace = new NxWorkspace(
    {
      'api/bnd.bnd': 'Bundle-Version: 1.0.0\nExport-Package: api\n',
      'api/src/main/java/api/Mailer.java': 'package api; public interface Mailer { void send(String text); }',
      ...component(
        'news',
        `{ @Reference api.Mailer mailer; @Activate void on() { mailer.send("hello"); } @Deactivate void off() { mailer.send("goodbye"); } }`,
      ),
    },
    { plugin: { repositories: [server.url] } },
  );
  await workspace.nx('g nx-bnd:application app');
  expect(workspace.read('app/app.bndrun')).toContain('-runrequires: \\\n  bnd.identity;id=news\n');

  const unresolved = await workspace.tryNx('run app:resolve');
  expect(unresolved.status).toBe(1);
  expect(unresolved.output).toContain('the reference mailer of the component news.Main');

  const log = JSON.stringify(workspace.path('mail.log'));
  const send = `try (var out = new java.io.FileWriter(${log}, true)) { out.write(text + "\\n"); } catch (java.io.IOException e) {}`;
  workspace.write(component('smtp', `implements api.Mailer { public void send(String text) { ${send} } }`));
  await workspace.nx('run app:resolve --write --wiring=wiring.html');
  expect(workspace.read('app/app.bndrun')).toMatch(
    /org\.apache\.felix\.scr;version='\[2\.2\.12,2\.2\.13\)',.*smtp;version=snapshot\n$/s,
  );
  expect(workspace.read('wiring.html')).toContain('service api.Mailer');

  expect(await cliJson(workspace.root, ['lock'])).toMatchObject({ ok: true });
  expect(await cliJson(workspace.root, ['resolve', 'app/app.bndrun', '--check', '--frozen'])).toMatchObject({
    ok: true,
    diagnostics: [],
  });

  // The static style, which the other tests use, holds a task's output back until it ends.
  const env = { ...workspace.env, NX_DEFAULT_OUTPUT_STYLE: undefined };
  const nx = spawn(process.execPath, [workspace.nxScript, 'run', 'app:run'], {
    cwd: workspace.root,
    env,
    timeout: 90_000,
  });
  let output = '';
  const started = new Promise<void>((done, fail) => {
    for (const stream of [nx.stdout, nx.stderr])
      stream.on('data', (chunk) => (output += chunk).includes('Started 7 bundles') && done());
    nx.on('exit', () => fail(new Error(output)));
  });
  await started;
  expect(workspace.read('mail.log')).toBe('hello\n');
  nx.kill('SIGINT');
  await once(nx, 'close');
  // Nx may exit before the framework has stopped.
  for (let waited = 0; waited < 200 && !workspace.read('mail.log').includes('goodbye'); waited++)
    await new Promise((done) => setTimeout(done, 100));
  expect(workspace.read('mail.log')).toBe('hello\ngoodbye\n');
}, 300_000);
