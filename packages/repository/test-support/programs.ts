import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { findTool, tempFolder, writeFiles } from '../../../test-support';
import { listen, onClose, type ProxyLogin } from './servers';

// Servers that others wrote: `apt-get install nginx tinyproxy`. `closeServers` stops them.
// Declare a test that starts one with `testWith`.

async function freePort() {
  const { port, close } = await listen(createServer());
  close();
  return port;
}

async function start(program: string, args: string[], port: number) {
  const child = spawn(findTool(program)!, args, { stdio: ['ignore', 'ignore', 'pipe'] });
  let complaint = '';
  child.stderr.on('data', (text) => (complaint += text));
  const ended = once(child, 'close').catch((failure) => (complaint += failure));
  let running = true;
  void ended.then(() => (running = false));
  onClose(async () => void (child.kill('SIGKILL'), await ended));
  while (running) {
    const probe = connect(port, '127.0.0.1');
    const isUp = await once(probe, 'connect').catch(() => undefined);
    probe.destroy();
    if (isUp) return;
    await pause(20);
  }
  throw new Error(`${program} did not start. ${complaint}`);
}

/** Serves `root` behind Basic login, over TLS if `tls` names its files. */
export async function nginx(
  root: string,
  login: ProxyLogin,
  tls?: { certificate: string; key: string; clientCa?: string },
) {
  const [folder, port] = [tempFolder(), await freePort()];
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (it) => `${it}_temp_path ${folder}/${it};`,
  );
  writeFiles(folder, {
    users: `${login.username}:{PLAIN}${login.password}\n`,
    'nginx.conf': `daemon off; master_process off; pid ${folder}/pid; error_log stderr; events {}
      http { ${temporary.join(' ')} access_log ${folder}/access.log;
        server { listen 127.0.0.1:${port} ${tls ? 'ssl' : ''}; root "${root}";
          ${tls ? `ssl_certificate ${tls.certificate}; ssl_certificate_key ${tls.key};` : ''}
          ${tls?.clientCa ? `ssl_client_certificate ${tls.clientCa}; ssl_verify_client on;` : ''}
          auth_basic test; auth_basic_user_file ${folder}/users; } }`,
  });
  await start('nginx', ['-e', 'stderr', '-p', folder, '-c', join(folder, 'nginx.conf')], port);
  const log = () => readFileSync(join(folder, 'access.log'), 'utf8');
  return { url: `${tls ? 'https://localhost' : 'http://127.0.0.1'}:${port}`, port, log };
}

/** The login may hold only letters, digits, `-` and `_`. */
export async function tinyproxy(login: ProxyLogin) {
  const [folder, port] = [tempFolder(), await freePort()];
  const lines = [`Port ${port}`, 'Listen 127.0.0.1', 'MaxClients 100', `LogFile "${folder}/log"`, 'LogLevel Connect'];
  writeFiles(folder, { conf: `${[...lines, `BasicAuth ${login.username} ${login.password}`].join('\n')}\n` });
  await start('tinyproxy', ['-d', '-c', join(folder, 'conf')], port);
  return { port, log: () => readFileSync(join(folder, 'log'), 'utf8') };
}
