import { existsSync, readdirSync, readFileSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { childNamed, childrenNamed, childText, compareText, parseXml } from '@nx-bnd/files';
import { executableName, type Jdk } from './jdk';
import { jdkAround } from './jdk-at';

const WINDOWS_VENDORS = ['Java', 'Eclipse Adoptium', 'Microsoft', 'Amazon Corretto', 'Zulu', 'BellSoft', 'Semeru'];

const homeOf = (env: NodeJS.ProcessEnv): string | undefined =>
  process.platform === 'win32' ? env.USERPROFILE : env.HOME;

function childrenOf(folder: string): string[] {
  try {
    return readdirSync(folder).map((name) => join(folder, name));
  } catch {
    return [];
  }
}

/** Where IntelliJ, SDKMAN, asdf, mise, jenv and Gradle install JDKs. */
function userFolders(env: NodeJS.ProcessEnv): string[] {
  const home = homeOf(env);
  if (!home) return [];
  const data = env.XDG_DATA_HOME || (process.platform === 'win32' && env.LOCALAPPDATA) || join(home, '.local/share');
  return [
    join(home, '.jdks'),
    join(home, 'Library/Java/JavaVirtualMachines'),
    join(env.SDKMAN_DIR || join(home, '.sdkman'), 'candidates/java'),
    join(env.ASDF_DATA_DIR || join(home, '.asdf'), 'installs/java'),
    join(env.MISE_DATA_DIR || join(data, 'mise'), 'installs/java'),
    join(env.JENV_ROOT || join(home, '.jenv'), 'versions'),
    join(env.GRADLE_USER_HOME || join(home, '.gradle'), 'jdks'),
  ].flatMap(childrenOf);
}

/** Where the installers of macOS and Windows put JDKs, often without a word to PATH. */
function installerFolders({ ProgramFiles }: NodeJS.ProcessEnv): string[] {
  if (process.platform === 'win32')
    return ProgramFiles ? WINDOWS_VENDORS.flatMap((vendor) => childrenOf(join(ProgramFiles, vendor))) : [];
  if (process.platform !== 'darwin') return [];
  const homebrew = ['/opt/homebrew/opt', '/usr/local/opt'].flatMap(childrenOf).filter((it) => it.includes('openjdk'));
  return [...childrenOf('/Library/Java/JavaVirtualMachines'), ...homebrew.map((it) => join(it, 'libexec/openjdk.jdk'))];
}

/** The `<jdkHome>` entries of Maven's `toolchains.xml`. */
function toolchainFolders(env: NodeJS.ProcessEnv): string[] {
  const home = homeOf(env);
  const file = home && join(home, '.m2/toolchains.xml');
  if (!file || !existsSync(file)) return [];
  try {
    return childrenNamed(parseXml(readFileSync(file), file), 'toolchain')
      .flatMap((toolchain) => childText(childNamed(toolchain, 'configuration'), 'jdkHome') ?? [])
      .map((path) => path.replace(/\$\{(?:env\.)?(\w+)\}/g, (written, name: string) => env[name] ?? written));
  } catch {
    return []; // The file is Maven's, which says what is wrong with it.
  }
}

/** Those that can compile, each once, the newest first. */
function jdksIn(folders: readonly string[]): Jdk[] {
  const found = folders.flatMap((folder) => (existsSync(folder) && jdkAround(realpathSync(folder))) || []);
  return [...new Set(found)]
    .filter(({ home }) => existsSync(join(home, 'bin', executableName('javac'))))
    .sort((a, b) => b.feature - a.feature || compareUpdates(b.version, a.version) || compareText(a.home, b.home));
}

function compareUpdates(left: string, right: string): number {
  const padded = (version: string): string => version.replace(/\d+/g, (digits) => digits.padStart(6, '0'));
  return compareText(padded(left), padded(right));
}

/** For a process with no JDK on PATH, such as one that an IDE started: SDKMAN's default, else the user's newest. */
export function preferredInstalledJdk(env: NodeJS.ProcessEnv): Jdk | undefined {
  const folders = [...userFolders(env), ...installerFolders(env)];
  return jdksIn(folders.filter((folder) => /[\\/]current$/.test(folder)))[0] ?? jdksIn(folders)[0];
}

/** Every JDK on this machine that is in a usual place, or that `JAVA_HOME_21` or the like names. The newest first. */
export function installedJdks(env: NodeJS.ProcessEnv = process.env): Jdk[] {
  return jdksIn([
    ...Object.keys(env).flatMap((name) => (/^JAVA_HOME_\d/.test(name) && env[name]) || []),
    ...toolchainFolders(env),
    ...userFolders(env),
    ...installerFolders(env),
    ...(process.platform === 'linux' ? ['/usr/lib/jvm', '/usr/java', '/opt/java'].flatMap(childrenOf) : []),
  ]);
}
