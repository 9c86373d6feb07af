import type { ChildProcessWithoutNullStreams } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { DiagnosticError, error, type Diagnostic } from '@nx-bnd/diagnostics';
import type { Scratch } from '@nx-bnd/files';
import type { Jdk } from '@nx-bnd/jdk';
import { lastLines, runJava, startJava } from '../java';
import serverSource from './CompileServer.java';

/** The names are those of `javax.tools.StandardLocation`. */
export type Locations = Readonly<Record<string, readonly string[]>>;

export interface Compilation {
  readonly options: readonly string[];
  readonly sources: readonly string[];
  readonly locations: Locations;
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

interface Server {
  readonly child: ChildProcessWithoutNullStreams;
  readonly ended: Promise<void>;
}

/** One JVM that runs javac on all cores, started by the first compilation. */
export class Compiler {
  private server?: Promise<Server>;
  private readonly waiting = new Map<number, { resolve(reply: JavacReply): void; reject(cause: Error): void }>();
  private nextId = 0;

  /** `cwd` is where annotation processors find a relative path. */
  constructor(
    private readonly scratch: Scratch,
    private readonly cwd?: string,
  ) {}

  async compile(jdk: Jdk, { options, sources, locations }: Compilation): Promise<JavacReply> {
    const { child } = await (this.server ??= this.start(jdk));
    const id = this.nextId++;
    const places = Object.entries(locations).map(([name, paths]) => [name, ...paths]);
    return new Promise((resolve, reject) => {
      this.waiting.set(id, { resolve, reject });
      child.stdin.write(encode(id, [options, sources, ...places]));
    });
  }

  /** The JVM also ends by itself when this process dies, since its input then closes. */
  async close(): Promise<void> {
    const server = await this.server?.catch(() => undefined);
    server?.child.stdin.end();
    await server?.ended;
  }

  private async start(jdk: Jdk): Promise<Server> {
    // A JRE gets its error here, since its `java` would start.
    jdk.tool('javac');
    const folder = this.scratch.folder();
    const source = join(folder, 'CompileServer.java');
    writeFileSync(source, serverSource);
    // Running from source warms up the compiler that is needed anyway.
    if (jdk.feature < 11) await runJava({ jdk, tool: 'javac', args: [source], cwd: folder });
    const main = jdk.feature < 11 ? ['-cp', folder, 'CompileServer'] : ['-cp', folder, source];
    const args = [...main, String(availableParallelism())];
    const child = startJava({ jdk, options: JVM_OPTIONS, args, cwd: this.cwd ?? folder }) as Server['child'];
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
    const ended = new Promise<void>((resolve) => {
      const end = (cause: string): void => {
        // The next compilation starts another.
        this.server = undefined;
        for (const { reject } of this.waiting.values()) reject(new DiagnosticError(crashed(cause, output)));
        this.waiting.clear();
        resolve();
      };
      child.on('error', ({ message }) => end(message));
      child.on('close', (status, signal) => end(signal ? `it got ${signal}` : `its exit status is ${status}`));
    });
    return { child, ended };
  }
}

function crashed(cause: string, output: string): Diagnostic {
  return error('javac-crashed', `the JVM that runs javac has stopped: ${cause}`, {
    details: lastLines(output),
    help: 'run again; if memory is short, set JDK_JAVA_OPTIONS=-Xmx2g or more',
  });
}
