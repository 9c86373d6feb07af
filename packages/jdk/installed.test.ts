import { symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { tempFolder, writeFiles } from '../../test-support';
import { findJdk, findJdkFor, requireJdk } from '.';

/** Far above any JDK that the machine may have. */
const homeWith = (jdks: Record<string, string>) => {
  const home = tempFolder();
  for (const [path, version] of Object.entries(jdks))
    writeFiles(join(home, path), { release: `JAVA_VERSION="${version}"`, 'bin/javac': '', 'bin/javac.exe': '' });
  return { HOME: home, USERPROFILE: home };
};

test('a shim is asked which JDK it starts, and one that starts none is passed over', () => {
  const real = requireJdk('run the tests');
  const [broken, working] = ['echo "No version is set" >&2; exit 126', `exec "${real.tool('javac')}" "$@"`].map(
    (line) => {
      const folder = tempFolder();
      writeFileSync(join(folder, 'javac'), `#!/bin/sh\n${line}\n`, { mode: 0o755 });
      return folder;
    },
  );
  expect(findJdk({ PATH: [broken, working].join(delimiter) })?.version).toBe(real.version);
});

test("with none on PATH, SDKMAN's default is taken, or else the newest", () => {
  const env = homeWith({ '.jdks/a': '91.0.9', '.jdks/b': '91.0.10', '.sdkman/candidates/java/90-tem': '90' });
  expect(findJdk(env)?.version).toBe('91.0.10');
  symlinkSync('90-tem', join(env.HOME, '.sdkman/candidates/java/current'));
  expect(findJdk(env)?.version).toBe('90');
});

test('a newer release takes the oldest installed JDK that has it', () => {
  const user = homeWith({
    usual: '90',
    '.jdks/a': '92.0.1',
    '.asdf/installs/java/b': '92.0.2',
    listed: '94',
    named: '96',
  });
  writeFiles(user.HOME, {
    '.jdks/jre/release': 'JAVA_VERSION="91"',
    '.m2/toolchains.xml':
      '<toolchains><toolchain><configuration><jdkHome>${env.HOME}/listed</jdkHome></configuration></toolchain></toolchains>',
  });
  const env = { ...user, JAVA_HOME: join(user.HOME, 'usual'), JAVA_HOME_96_X64: join(user.HOME, 'named') };
  expect([undefined, 8, 90, 91, 93, 95, 97].map((release) => findJdkFor(release, env)?.version)).toEqual([
    '90',
    '90',
    '90',
    '92.0.2',
    '94',
    '96',
    '90',
  ]);
});
