import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import {
  artifact,
  closeServers,
  indexXml,
  machine,
  repositoryServer,
  resourceXml,
  versionsXml,
  wanted,
  xml,
} from './test-support';

afterEach(closeServers);

/** As `nx-bnd lock` of release 0.1.0 wrote it. Never change it. */
const LOCK = `{
  "lockVersion": 1,
  "choices": {
    "g:b:[1,2)": "1.0",
    "g:own:1-SNAPSHOT": "1-SNAPSHOT",
    "g:own:pom:1-SNAPSHOT": "none",
    "g:s:1-SNAPSHOT": "1-20260101.120000-1",
    "g:s:pom:1-SNAPSHOT": "none",
    "highest x": "1.0.0"
  },
  "sha256": {
    "g:a:1.0": "8739c76e681f900923b900c9df0ef75cf421d39cabb54650c4b9ad19b6a76d85",
    "g:a:pom:1.0": "0714198923c154bfbc6dfdc2b71a775d87b04113c00fb246652d751f8aabe421",
    "g:b:1.0": "8739c76e681f900923b900c9df0ef75cf421d39cabb54650c4b9ad19b6a76d85",
    "g:b:pom:1.0": "e2b5cb5fd17016d62f31bc8ced488c02cc79d8073fd4e967ced46b5498d75c55",
    "g:s:1-20260101.120000-1": "8739c76e681f900923b900c9df0ef75cf421d39cabb54650c4b9ad19b6a76d85",
    "x@1.0.0": "8739c76e681f900923b900c9df0ef75cf421d39cabb54650c4b9ad19b6a76d85"
  }
}
`;

/** A ZIP file with no entries, whose bytes depend on no compressor. */
const JAR = Buffer.concat([Buffer.from('PK\x05\x06'), Buffer.alloc(18)]);
const pom = (id: string, version: string, more = '') =>
  `<project><groupId>g</groupId><artifactId>${id}</artifactId><version>${version}</version>${more}</project>`;
const NEEDS_B =
  '<dependencies><dependency><groupId>g</groupId><artifactId>b</artifactId><version>[1,2)</version></dependency></dependencies>';
const LOCKED = {
  'g/a/1.0/a-1.0.pom': pom('a', '1.0', NEEDS_B),
  'g/a/1.0/a-1.0.jar': JAR,
  'g/b/1.0/b-1.0.pom': pom('b', '1.0'),
  'g/b/1.0/b-1.0.jar': JAR,
  'g/s/1-SNAPSHOT/s-1-20260101.120000-1.jar': JAR,
  'x-1.jar': JAR,
};

test.each(['use', 'frozen'] as const)(
  'the lock file of the first release holds in mode %s, and is saved unchanged',
  async (mode) => {
    const snapshot = { timestamp: '20260202.120000', buildNumber: 2 };
    const newer = {
      ...artifact('b:1.5'),
      ...versionsXml('b', '1.0', '1.5'),
      'g/s/1-SNAPSHOT/maven-metadata.xml': xml({ metadata: { versioning: { snapshot } } }),
      'index.xml': indexXml(resourceXml('x', '1.0.0', 'x-1.jar'), resourceXml('x', '2.0.0', 'x-2.jar')),
    };
    const { url } = await repositoryServer({ files: { ...LOCKED, ...newer } });
    const { home, open } = machine({ 'nx-bnd.lock': LOCK, '.m2/repository/g/own/1-SNAPSHOT/own-1-SNAPSHOT.jar': JAR });
    const file = join(home, 'nx-bnd.lock');
    const repositories = open({ repositories: [url, `${url}/index.xml`], lock: { file, mode } });
    const maven = await repositories.classpath(wanted('g:a:1.0', 'g:s:1-SNAPSHOT', 'g:own:1-SNAPSHOT'));
    const bundle = await repositories.select({ name: 'x', strategy: 'highest' });
    expect([...maven.map((it) => it.file), await bundle!.file()].map((path) => basename(path))).toEqual([
      'a-1.0.jar',
      'b-1.0.jar',
      's-1-20260101.120000-1.jar',
      'own-1-SNAPSHOT.jar',
      'x-1.0.0.jar',
    ]);
    expect(repositories.saveLock().changed).toBe(false);
    expect(readFileSync(file, 'utf8')).toBe(LOCK);
  },
);
