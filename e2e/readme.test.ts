import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { ROOT, run, testWith, writeFiles } from '../test-support';
import { NxWorkspace } from './support';
import { INTEGRATION_TEST } from './support/junit-bundles';
import { mavenLayout } from './support/runtime';

const test = testWith('git');

const tutorial = readFileSync(join(ROOT, 'README.md'), 'utf8')
  .split(/^## /m)
  .find((it) => it.startsWith('From an empty'))!;
const commands = [...tutorial.matchAll(/```sh\n([^]*?)\n```/g)].flatMap(([, block]) => block.split('\n'));

/** Runs a command until it prints `text`, and then stops it as Ctrl+C would. */
async function runUntil(command: string, text: string, workspace: NxWorkspace) {
  const env = { ...workspace.env, NX_DEFAULT_OUTPUT_STYLE: undefined };
  const child = spawn('sh', ['-c', command], { cwd: workspace.root, env, detached: true, timeout: 90_000 });
  let output = '';
  let stopping = false;
  for (const stream of [child.stdout, child.stderr])
    stream.on('data', (chunk) => {
      output += chunk;
      if (output.includes(text) && !stopping) stopping = process.kill(-child.pid!, 'SIGINT');
    });
  await once(child, 'close');
  return output;
}

test("the README's commands lead from an empty folder to a running component, a fixed baseline and an executable JAR", async () => {
  const workspace = new NxWorkspace({}, { plugin: false });
  for (const file of ['package.json', 'nx.json', '.gitignore']) workspace.remove(file);
  writeFiles(join(workspace.home, '.m2/repository'), mavenLayout(INTEGRATION_TEST));
  // install.test.ts covers `npm install`. This workspace has the package already, without its links in .bin.
  const scripts = { nx: workspace.nxScript, 'nx-bnd': workspace.path('node_modules/nx-bnd/dist/cli.js') };

  expect(commands.length).toBeGreaterThan(10);
  for (const line of commands.filter((it) => !it.startsWith('npm install'))) {
    const command = line.replace(/^npx (nx-bnd|nx) /, (_, name: keyof typeof scripts) => `node '${scripts[name]}' `);
    const printed = /# prints "(.*)"/.exec(line)?.[1];
    const failure = /# fails: (.*)/.exec(line)?.[1];
    if (printed) expect(await runUntil(command, printed, workspace)).toContain(printed);
    else {
      const { status, stdout, stderr } = await run('sh', ['-c', command], { cwd: workspace.root, env: workspace.env });
      const output = stripVTControlCharacters(stdout + stderr);
      expect({ line, status, output }).toEqual({
        line,
        status: failure ? 1 : 0,
        output: expect.stringContaining(failure ?? ''),
      });
    }
  }
  expect(workspace.read('libs/shop/bnd.bnd')).toContain('Bundle-Version: 1.1.0');
}, 300_000);
