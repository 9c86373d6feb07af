import { DiagnosticError } from '@nx-bnd/diagnostics';
import { isFolder } from '@nx-bnd/files';
import { evaluate, resolvePath, type Input, type Instructions, type Scope, type Settings } from '@nx-bnd/instructions';
import { resourceInputs } from '@nx-bnd/resources';
import { projectScope, symbolicNameScope, withoutPrograms, type Answer, type Lookup } from './macros';

/** What reading some instructions came across. */
export interface Findings {
  readonly inputs: Input[];
  readonly lookups: Lookup[];
}

/** Instructions for other steps and tools. What they read, such as a password, is no input of a bundle. */
const NOT_FOR_BUNDLES =
  /^-(run|test|tester|resolve|plugin|connection|baseline|diff|release|maven-release|buildrepo|deploy|export\b|distro|augment|standalone|workingset|buildpath|dependson|nojunit)/;

/** Reads instructions without running a program or asking a repository. Errors are the build's to report. */
export class DryRun {
  private findings: Findings = { inputs: [], lookups: [] };
  private readonly scope: Scope;

  constructor(answer: Answer) {
    const noting: Answer = (lookup, call) => {
      this.findings.lookups.push(lookup);
      return answer(lookup, call);
    };
    this.scope = withoutPrograms(projectScope(noting));
  }

  of(instructions: Instructions, read: (settings: Settings) => void): Findings {
    const findings: Findings = (this.findings = { inputs: [], lookups: [] });
    const track = (input: Input): void => void findings.inputs.push(input);
    leniently(() => read(evaluate(instructions, { scope: this.scope, track }, () => undefined)));
    return findings;
  }
}

export function leniently(work: () => unknown): void {
  try {
    work();
  } catch (thrown) {
    const isFileFault = (thrown as NodeJS.ErrnoException).syscall !== undefined;
    if (!(thrown instanceof DiagnosticError) && !isFileFault) throw thrown;
  }
}

export function readKeys(settings: Settings, isRead: (key: string) => boolean): void {
  for (const key of settings.keys()) if (isRead(key.replace(/^\[[^\]]*\]/, ''))) leniently(() => settings.get(key));
}

/** Reads what the bundler will read. */
export function readForBundle(given: Settings, symbolicName: string): void {
  const settings = given.with(symbolicNameScope(given.instructions, symbolicName));
  readKeys(settings, (key) => /^[A-Z-]/.test(key) && !NOT_FOR_BUNDLES.test(key));
  leniently(() => resourceInputs(settings));
  for (const key of ['-classpath', '-sourcepath', '-manifest'])
    leniently(() => {
      for (const { name } of settings.merged(key)) settings.track(pathInput(resolvePath(settings.base, name)));
    });
}

export function pathInput(path: string): Input {
  return { kind: isFolder(path) ? 'folder' : 'file', path };
}
