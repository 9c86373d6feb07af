import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { Scratch, splitLines, writeAtomically, writeXml, type XmlNode } from '@nx-bnd/files';
import { findMaven, mavenCall } from '../settings/maven-config';
import type { ConnectionSettings } from '../settings/model';
import { formatCoordinate, type Coordinate } from './coordinate';
import type { Dependency } from './pom';

const GOAL = 'org.apache.maven.plugins:maven-dependency-plugin:3.8.1:resolve';
/** Long enough for the projects of one build to have all said what they need. */
const GATHERING_MS = 30;
const LONGEST_RUN_MS = 30 * 60_000;
const SHOWN_ERROR_LINES = 3;

type MvnRequest = Pick<Dependency, 'coordinate' | 'exclusions'>;

const element = (name: string, content: string | XmlNode[]): XmlNode =>
  typeof content === 'string' ? { name, text: content } : { name, children: content };

function dependencyXml({ coordinate, exclusions }: MvnRequest): XmlNode {
  const excluded = exclusions.map((pattern) => pattern.split(':'));
  return element('dependency', [
    element('groupId', coordinate.group),
    element('artifactId', coordinate.artifact),
    element('version', coordinate.version),
    element('type', coordinate.extension),
    element('classifier', coordinate.classifier),
    element(
      'exclusions',
      excluded.map(([group, artifact]) =>
        element('exclusion', [element('groupId', group), element('artifactId', artifact)]),
      ),
    ),
  ]);
}

function projectXml(artifact: string, content: XmlNode): string {
  const head = { modelVersion: '4.0.0', groupId: 'nx-bnd', artifactId: artifact, version: '0', packaging: 'pom' };
  return writeXml(element('project', [...Object.entries(head).map(([name, text]) => element(name, text)), content]));
}

/** One POM cannot ask for two versions of an artifact, so each further version goes into a further module. */
function intoModules(requests: readonly MvnRequest[]): MvnRequest[][] {
  const modules: MvnRequest[][] = [];
  const seen = new Map<string, number>();
  for (const request of requests) {
    const key = `${request.coordinate.group}:${request.coordinate.artifact}`;
    const index = seen.get(key) ?? 0;
    seen.set(key, index + 1);
    (modules[index] ??= []).push(request);
  }
  return modules;
}

/** The user's own `mvn`, or the project's `mvnw`. It knows the default repository, of which nx-bnd has no address. */
export class Mvn {
  /** The first errors of its last run. */
  complaints: readonly string[] = [];
  private readonly asked = new Set<string>();
  private files: MvnRequest[] = [];
  private trees: (readonly MvnRequest[])[] = [];
  private next?: Promise<void>;
  private last: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly settings: () => ConnectionSettings,
    private readonly localRepository: () => string,
    private readonly announce: (line: string) => void,
  ) {}

  get program(): string | undefined {
    const { maven, env } = this.settings();
    return findMaven(maven, env);
  }

  /** If `mvn` is called while `work` runs, that call also brings `roots` and all that they depend on. */
  async expecting<T>(roots: readonly MvnRequest[], work: () => Promise<T>): Promise<T> {
    this.trees.push(roots);
    try {
      return await work();
    } finally {
      this.trees = this.trees.filter((tree) => tree !== roots);
    }
  }

  /** Ends once `mvn` has tried to put the artifact in the local repository. Requests made together share one call. */
  async fetch(coordinate: Coordinate): Promise<void> {
    const { program } = this;
    const key = formatCoordinate(coordinate);
    if (program === undefined || this.settings().offline) return;
    if (!this.asked.has(key)) {
      this.asked.add(key);
      this.files.push({ coordinate, exclusions: ['*:*'] });
      this.last = this.next ??= this.runAfter(this.last, program);
    }
    await this.last;
  }

  private async runAfter(previous: Promise<unknown>, program: string): Promise<void> {
    await Promise.allSettled([previous, pause(GATHERING_MS)]);
    const modules = [...intoModules(this.files), ...this.trees.flatMap(intoModules)];
    this.announce(
      `Asking mvn for ${this.files.length === 1 ? formatCoordinate(this.files[0].coordinate) : `${this.files.length} files`}`,
    );
    [this.files, this.trees, this.next] = [[], [], undefined];
    const scratch = new Scratch();
    try {
      const folder = scratch.folder();
      const names = modules.map((requests, index) => {
        const name = `module${index}`;
        writeAtomically(
          join(folder, name, 'pom.xml'),
          projectXml(name, element('dependencies', requests.map(dependencyXml))),
        );
        return element('module', name);
      });
      writeAtomically(join(folder, 'pom.xml'), projectXml('all', element('modules', names)));
      const errors = splitLines(await this.run(program, folder)).filter((line) => /^\[ERROR\] \S/.test(line));
      this.complaints = errors.slice(0, SHOWN_ERROR_LINES).map((line) => `mvn: ${line.slice('[ERROR] '.length, 500)}`);
    } finally {
      scratch.remove();
    }
  }

  private async run(maven: string, folder: string): Promise<string> {
    const { execFile } = await import('node:child_process');
    const { env, files, maven: config } = this.settings();
    const settingsFile = files.find((it) => !it.endsWith('connection-settings.xml') && it !== config.globalSettings);
    const given = ['-B', '-q', '-fae', '-f', join(folder, 'pom.xml'), `-Dmaven.repo.local=${this.localRepository()}`];
    const {
      program,
      args,
      options: forSystem,
    } = mavenCall(maven, [...given, ...(settingsFile ? ['-s', settingsFile] : []), GOAL]);
    // Maven looks for `.mvn` around the POM unless it is told, and the paths in there start at the current folder.
    const where = config.root
      ? { cwd: config.root, env: { ...env, MAVEN_BASEDIR: config.root } }
      : { cwd: folder, env };
    const options = { ...forSystem, ...where, timeout: LONGEST_RUN_MS, maxBuffer: 1 << 26 };
    return new Promise((done) =>
      execFile(program, args, options, (failure, stdout, stderr) =>
        // eslint-disable-next-line no-control-regex -- some installations colour their output even in batch mode
        done(`${stdout}\n${failure && stderr.trim() ? `[ERROR] ${stderr}` : ''}`.replace(/\x1b\[[\d;]*m/g, '')),
      ),
    );
  }
}
