import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { buildBundle, writeBundle } from '@nx-bnd/bundler';
import { collect, hasErrors } from '@nx-bnd/diagnostics';
import { listFiles } from '@nx-bnd/files';
import { loadInstructions } from '@nx-bnd/instructions';
import { jdkTool, mavenJars, ROOT, tempFolder, writeFiles } from './index';

const ALWAYS = [
  'org.osgi:osgi.core:8.0.0',
  'org.osgi:osgi.annotation:8.1.0',
  'org.osgi:org.osgi.service.component:1.5.1',
  'org.osgi:org.osgi.service.component.annotations:1.5.1',
  'org.osgi:org.osgi.service.metatype.annotations:1.4.1',
  'biz.aQute.bnd:biz.aQute.bnd.annotation:7.1.0',
];

/** A `.case` file. cases/README.md has the format. */
export class Case {
  readonly files: Record<string, string> = {};
  private readonly head: string;

  constructor(
    readonly name: string,
    text: string,
  ) {
    const [head, ...parts] = text.split(/^-- (.+) --\n/m);
    this.head = head;
    for (let index = 0; index < parts.length; index += 2) this.files[parts[index]] = parts[index + 1];
  }

  /** The words of the header lines that start with `key:`. */
  header(key: string) {
    const lines = this.head.split('\n').filter((line) => line.startsWith(`${key}:`));
    return lines.flatMap((line) =>
      line
        .slice(key.length + 1)
        .trim()
        .split(/\s+/),
    );
  }

  paths(pattern: RegExp) {
    return Object.keys(this.files).filter((path) => pattern.test(path));
  }

  get kind() {
    if ('cnf/build.bnd' in this.files) return 'workspace';
    return this.paths(/^[^/]*\.bndrun$/).length > 0 ? 'resolve' : 'build';
  }

  /** Path in the case's folder → Maven coordinates. */
  get libraries() {
    const folder = this.kind === 'workspace' ? 'cnf/lib' : 'lib';
    const named = (word: string) => (word.includes('=') ? word.split('=') : [word.split(':')[1], word]);
    return new Map(
      [...ALWAYS, ...this.header('maven')]
        .map(named)
        .map(([name, coordinates]) => [`${folder}/${name}.jar`, coordinates]),
    );
  }
}

/** The cases under `cases/` whose names start with `prefix`, and with the variable CASES. */
export function readCases(prefix = '') {
  return listFiles(join(ROOT, 'cases'))
    .filter((file) => file.endsWith('.case') && file.startsWith(prefix) && file.startsWith(process.env.CASES ?? ''))
    .map((file) => new Case(file.slice(0, -5), readFileSync(join(ROOT, 'cases', file), 'utf8')));
}

/** What `nx-bnd build FILE.bnd --output JAR` does, in this process. */
export async function buildFile(file: string, jar: string) {
  const { diagnostics } = await collect(async (report) => {
    const { value, diagnostics } = await buildBundle({
      instructions: await loadInstructions(file, {}, report),
      env: {},
    });
    diagnostics.forEach(report);
    if (value) await writeBundle(value, jar);
  });
  return { ok: !hasErrors(diagnostics), diagnostics };
}

function layOut(subject: Case, root: string) {
  writeFiles(root, subject.files);
  const classpath = [...subject.libraries].sort().map(([path, coordinates]) => {
    mkdirSync(join(root, path, '..'), { recursive: true });
    symlinkSync(mavenJars(coordinates)[0], join(root, path));
    return join(root, path);
  });
  const sources = subject.paths(/^src\/[^/]+\/.*\.java$/);
  return [...new Set(sources.map((path) => path.split('/')[1]))].map((set) => {
    const output = join(root, 'classes', set);
    mkdirSync(output, { recursive: true });
    const options = ['-encoding', 'UTF-8', '-proc:none', '-d', output, '-cp', classpath.join(delimiter)];
    classpath.unshift(output);
    const files = sources.filter((path) => path.startsWith(`src/${set}/`)).map((path) => join(root, path));
    return [...options, ...subject.header('javac'), ...subject.header(`javac ${set}`), ...files].join('\t');
  });
}

/** Writes the cases to disk, compiles all their sources in one JVM, and builds their `lib/*.bnd`. Gives each one's folder. */
export async function prepareCases(cases: Case[]) {
  mavenJars(...cases.flatMap((subject) => [...subject.libraries.values()]));
  const roots = new Map(cases.map((subject) => [subject, join(tempFolder(), 'input')]));
  const jobs = tempFolder({ jobs: [...roots].flatMap(([subject, root]) => layOut(subject, root)).join('\n') });
  const program = join(__dirname, 'CompileCases.java');
  execFileSync(jdkTool('java'), ['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC', program, join(jobs, 'jobs')], {
    stdio: 'pipe',
  });
  for (const [subject, root] of roots)
    for (const file of subject.paths(/^lib\/[^/]*\.bnd$/)) {
      const { ok, diagnostics } = await buildFile(join(root, file), join(root, file.replace(/bnd$/, 'jar')));
      if (!ok) throw new Error(`${subject.name} ${file}: ${JSON.stringify(diagnostics)}`);
    }
  return roots;
}
