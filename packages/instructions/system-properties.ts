import { readFileSync } from 'node:fs';
import { EOL, homedir, release, tmpdir, userInfo } from 'node:os';
import { delimiter, join, sep } from 'node:path';
import { isFile } from '@nx-bnd/files';
import type { Jdk } from '@nx-bnd/jdk';
import { javaPlatform } from '@nx-bnd/osgi';
import type { Session } from './macros/built-in';

type Property = (session: Session) => string | undefined;

/** Differs between machines in a way that no file or variable shows. */
function ofMachine(name: string, read: Property): Record<string, Property> {
  return {
    [name]: (session) => {
      session.track({ kind: 'fact', what: `\${${name}}` });
      return read(session);
    },
  };
}

function ofJdk(name: string, read: (jdk: Jdk) => string | undefined): Record<string, Property> {
  return ofMachine(name, ({ env }) => {
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- few files ask about the JDK
    const jdk = (require('@nx-bnd/jdk') as typeof import('@nx-bnd/jdk')).findJdk(env);
    return jdk && read(jdk);
  });
}

function released({ home }: Jdk, key: string): string | undefined {
  const file = join(home, 'release');
  return isFile(file) ? new RegExp(`^${key}="(.*)"`, 'm').exec(readFileSync(file, 'utf8'))?.[1] : undefined;
}

function userName(): string | undefined {
  try {
    return userInfo().username;
  } catch {
    // A container may run as a user that has no name.
    return '?';
  }
}

function properties(): Readonly<Record<string, Property>> {
  return {
    'file.separator': () => sep,
    'path.separator': () => delimiter,
    'line.separator': () => EOL,
    'file.encoding': () => 'UTF-8',
    'user.home': (session) => session.variable(process.platform === 'win32' ? 'USERPROFILE' : 'HOME') ?? homedir(),
    ...ofMachine('user.name', userName),
    // The processes of one run differ in it.
    'user.dir': ({ track }) => (track({ kind: 'untracked', what: '${user.dir}' }), process.cwd()),
    ...ofMachine('java.io.tmpdir', tmpdir),
    ...ofMachine('os.name', () => javaPlatform().name),
    ...ofMachine('os.arch', () => javaPlatform().arch),
    ...ofMachine('os.version', release),
    ...ofJdk('java.home', (jdk) => jdk.home),
    ...ofJdk('java.version', (jdk) => jdk.version),
    ...ofJdk('java.specification.version', ({ feature }) => (feature < 9 ? `1.${feature}` : String(feature))),
    ...ofJdk('java.class.version', ({ feature }) => `${feature + 44}.0`),
    ...ofJdk('java.vendor', (jdk) => released(jdk, 'IMPLEMENTOR')),
    ...ofJdk('java.vm.vendor', (jdk) => released(jdk, 'IMPLEMENTOR')),
    ...ofJdk('java.runtime.version', (jdk) => released(jdk, 'JAVA_RUNTIME_VERSION') ?? jdk.version),
    ...ofJdk('java.vm.version', (jdk) => released(jdk, 'JAVA_RUNTIME_VERSION') ?? jdk.version),
  };
}

export function systemPropertyNames(): string[] {
  return Object.keys(properties());
}

/** What bnd finds among its JVM's system properties when no key has the name. */
export function systemProperty(name: string, session: Session): string | undefined {
  if (name.startsWith('env.')) return session.variable(name.slice('env.'.length));
  return /^(file|path|line|user|os|java)\./.test(name) ? properties()[name]?.(session) : undefined;
}
