import type { ChildProcessWithoutNullStreams } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { delimiter, join } from 'node:path';
import { createInterface } from 'node:readline';
import { DiagnosticError, error, type Diagnostic } from '@nx-bnd/diagnostics';
import { remembered, type Scratch } from '@nx-bnd/files';
import type { Jdk } from '@nx-bnd/jdk';
import { lastLines, runJava, startJava } from '../java';
import serverSource from './CompileServer.java';

/** The names are those of `javax.tools.StandardLocation`. */
export type Locations = Readonly<Record<string, readonly string[]>>;

export interface Compilation {
  readonly options: readonly string[];
  readonly sources: readonly string[];
  readonly locations: Locations;
  /** Class files on the class path that javac must not see. */
  readonly hidden?: readonly string[];
}

export interface JavacMessage {
  readonly kind: 'ERROR' | 'WARNING' | 'MANDATORY_WARNING' | 'NOTE' | 'OTHER';
  readonly text: string;
  readonly file?: string;
  /** -1 where there is none. */
  readonly line: number;
}

export interface JavacReply {
  readonly ok: boolean;
  /** What javac said outside its diagnostics, such as that an option is wrong. */
  readonly output: string;
  readonly messages: readonly JavacMessage[];
  /** False after an error of syntax, which no other source can have caused. */
  readonly isParsed: boolean;
  /** The binary name of each class that was written, after the position of its source. */
  readonly classes: readonly (readonly [source: number, name: string])[];
  /** The positions of the sources whose classes may depend on which sources are compiled with them. */
  readonly dependOnOrder: readonly number[];
}

/** What compiles for one build. */
export interface Compiler {
  compile(jdk: Jdk, compilation: Compilation): Promise<JavacReply>;
  close(): Promise<void>;
}

const MARK = 'nx-bnd:';
const KEPT_OUTPUT = 1 << 16;

// The optimising JIT compiler costs more than it saves, even over hundreds of projects.
const JVM_OPTIONS = ['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC', '-Xms256m', '-XX:-UsePerfData', '-Xshare:auto'];

function encode(id: number, lists: readonly (readonly string[])[]): Buffer {
  const parts: Buffer[] = [];
  const number = (value: number): void => {
    const bytes = Buffer.allocUnsafe(4);
    bytes.writeInt32BE(value);
    parts.push(bytes);
  };
  number(id);
  number(lists.length);
  for (const list of lists) {
    number(list.length);
    for (const bytes of list.map((text) => Buffer.from(text))) {
      number(bytes.length);
      parts.push(bytes);
    }
  }
  return Buffer.concat(parts);
}

/** A JVM that runs javac on all cores. It ends by itself when this process dies, since its input then closes. */
class Server {
  readonly ended: Promise<void>;
  private readonly waiting = new Map<number, { resolve(reply: JavacReply): void; reject(cause: Error): void }>();
  private nextId = 0;
  private crash?: Diagnostic;

  constructor(readonly child: ChildProcessWithoutNullStreams) {
    let output = '';
    const keep = (text: string): void => void (output = (output + text).slice(-KEPT_OUTPUT));
    child.stderr.setEncoding('utf8').on('data', keep);
    child.stdin.on('error', () => undefined);
    createInterface({ input: child.stdout }).on('line', (line) => {
      if (!line.startsWith(MARK)) return keep(`${line}\n`);
      const reply = JSON.parse(line.slice(MARK.length)) as JavacReply & { id: number };
      this.waiting.get(reply.id)?.resolve(reply);
      this.waiting.delete(reply.id);
    });
    this.ended = new Promise<void>((resolve) => {
      const end = (cause: string): void => {
        this.crash = crashed(cause, output);
        for (const { reject } of this.waiting.values()) reject(new DiagnosticError(this.crash));
        this.waiting.clear();
        resolve();
      };
      child.on('error', ({ message }) => end(message));
      child.on('close', (status, signal) => end(signal ? `it got ${signal}` : `its exit status is ${status}`));
    });
  }

  ask(lists: readonly (readonly string[])[]): Promise<JavacReply> {
    const id = this.nextId++;
    return new Promise((resolve, reject) => {
      if (this.crash) return reject(new DiagnosticError(this.crash));
      this.waiting.set(id, { resolve, reject });
      this.child.stdin.write(encode(id, lists));
    });
  }
}

/** One JVM for each JDK, started by the first compilation that needs it. It can serve many builds. */
export class LocalCompiler implements Compiler {
  private readonly servers = new Map<string, Promise<Server>>();

  /** `cwd` is where annotation processors find a relative path. */
  constructor(
    private readonly scratch: Scratch,
    private readonly cwd?: string,
  ) {}

  async compile(jdk: Jdk, { options, sources, locations, hidden = [] }: Compilation, build = ''): Promise<JavacReply> {
    const server = await remembered(this.servers, jdk.home, () => this.start(jdk));
    const places = Object.entries(locations).map(([name, paths]) => [name, ...paths]);
    return server.ask([[build], options, sources, hidden, ...places]);
  }

  /** Closes the JARs that a build's compilations have opened, once they have all ended. */
  async release(build = ''): Promise<void> {
    await Promise.allSettled([...this.servers.values()].map(async (server) => (await server).ask([[build]])));
  }

  async processIds(): Promise<number[]> {
    return (await this.running()).flatMap(({ child }) => child.pid ?? []);
  }

  async close(): Promise<void> {
    const servers = await this.running();
    for (const { child } of servers) child.stdin.end();
    await Promise.all(servers.map(({ ended }) => ended));
  }

  private async running(): Promise<Server[]> {
    const started = await Promise.allSettled(this.servers.values());
    return started.flatMap((it) => (it.status === 'fulfilled' ? [it.value] : []));
  }

  private async start(jdk: Jdk): Promise<Server> {
    // A JRE gets its error here, since its `java` would start.
    jdk.tool('javac');
    const folder = this.scratch.folder();
    const source = join(folder, 'CompileServer.java');
    writeFileSync(source, serverSource);
    const classpath = ['-cp', [folder, ...(jdk.feature < 9 ? [join(jdk.home, 'lib/tools.jar')] : [])].join(delimiter)];
    // Running from source warms up the compiler that is needed anyway.
    if (jdk.feature < 11) await runJava({ jdk, tool: 'javac', args: [...classpath, source], cwd: folder });
    const args = [...classpath, jdk.feature < 11 ? 'CompileServer' : source, String(availableParallelism())];
    const server = new Server(
      startJava({ jdk, options: JVM_OPTIONS, args, cwd: this.cwd ?? folder, windowsHide: true }) as Server['child'],
    );
    // The next compilation starts another.
    void server.ended.then(() => this.servers.delete(jdk.home));
    return server;
  }
}

function crashed(cause: string, output: string): Diagnostic {
  return error('javac-crashed', `the JVM that runs javac has stopped: ${cause}`, {
    details: lastLines(output),
    help: 'run again; if memory is short, set JDK_JAVA_OPTIONS=-Xmx2g or more',
  });
}
