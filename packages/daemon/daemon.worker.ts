// The background process. It keeps the compiler's JVM and a worker for commands warm. What is true lies on disk.
import { randomUUID } from 'node:crypto';
import { chmodSync, mkdirSync } from 'node:fs';
import { createServer, type Socket } from 'node:net';
import { dirname, join } from 'node:path';
import { removeFile, Scratch, writeAtomically } from '@nx-bnd/files';
import { Jdk } from '@nx-bnd/jdk';
import { LocalCompiler } from '@nx-bnd/jvm';
import { receive, send, type Numbered, type Reply, type Request } from './protocol';
import { readRegistration, type Registration } from './registry';
import { describeRights } from './rights';
import { WorkerKeeper } from './worker-keeper';

const IDLE_MS = Number(process.env.NX_BND_DAEMON_IDLE ?? 1800) * 1000;
const CHECK_EVERY_MS = 1000;

const [file, identity] = process.argv.slice(2);
const scratch = new Scratch();
const compiler = new LocalCompiler(scratch);
const worker = new WorkerKeeper();
const startedAt = new Date().toISOString();
const address = process.platform === 'win32' ? `\\\\.\\pipe\\nx-bnd-${randomUUID()}` : join(scratch.folder(), 's');
const registration: Registration = { pid: process.pid, address, token: randomUUID() };
let [clients, compilations, commands, lastUse] = [0, 0, 0, Date.now()];

const isRegistered = (): boolean => readRegistration(file)?.token === registration.token;

/** No new client finds it after this, and those that it serves can finish. */
function unregister(): void {
  if (isRegistered()) removeFile(file);
}

async function end(): Promise<void> {
  unregister();
  worker.stop();
  await compiler.close();
  scratch.remove();
  process.exit();
}

function serve(socket: Socket): void {
  const build = randomUUID();
  const underWay = new Set<Promise<unknown>>();
  const release = (): Promise<void> => Promise.allSettled(underWay).then(() => compiler.release(build));
  const closed = new Promise((resolve) => socket.on('close', resolve));
  let isGreeted = false;

  async function answer(request: Numbered<Request>): Promise<Reply> {
    switch (request.kind) {
      case 'hello':
        if (request.identity === undefined || request.identity === identity) return {};
        unregister();
        return { isRefused: true };
      case 'compile': {
        const work = compiler.compile(new Jdk(request.jdk.home, request.jdk.version), request.compilation, build);
        underWay.add(work);
        compilations++;
        return { compiled: await work.finally(() => underWay.delete(work)) };
      }
      case 'run': {
        if (request.rights !== describeRights()) return { isRefused: true };
        const onPart = (part: Reply): void => send(socket, { ...part, id: request.id });
        const reply = await worker.run(request.command, request.start, onPart, closed);
        if (!reply.isRefused) commands++;
        return reply;
      }
      case 'release':
        return release().then(() => ({}));
      case 'status': {
        const jvms = await compiler.processIds();
        return { status: { pid: process.pid, jvms, worker: worker.processId, startedAt, compilations, commands } };
      }
      case 'stop':
        return end().then(() => ({}));
    }
  }

  clients++;
  receive<Request>(socket, (request) => {
    isGreeted ||= request.kind === 'hello' && request.token === registration.token;
    if (!isGreeted) return void socket.destroy();
    if (request.kind === 'compile' || request.kind === 'run') lastUse = Date.now();
    // A client that is refused does the work itself, and reports what goes wrong there.
    void answer(request)
      .catch((): Reply => ({ isRefused: true }))
      .then((reply) => send(socket, { ...reply, id: request.id }));
  });
  void closed.then(release).then(() => clients--);
}

createServer(serve)
  .on('error', () => void end())
  .listen(address, () => {
    mkdirSync(dirname(file), { recursive: true });
    chmodSync(dirname(file), 0o700);
    writeAtomically(file, JSON.stringify(registration));
    process.stdout.on('error', () => undefined).write('ready\n');
    // Another daemon may have taken its place, or the cache folder may be gone.
    setInterval(
      () => clients === 0 && (Date.now() - lastUse > IDLE_MS || !isRegistered()) && void end(),
      CHECK_EVERY_MS,
    );
  });
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => void end());
