import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { collect, error, warning, type Report } from '@nx-bnd/diagnostics';
import { isFile } from '@nx-bnd/files';
import { findJdk, installedJdks, requireJdk, type Jdk } from '@nx-bnd/jdk';
import { describeUse, examineConnections, type RepositoryHealth } from '@nx-bnd/repository';
import type { Command } from '../command';
import { REPOSITORY_FLAGS, repositoryOptions } from '../repository-flags';
import { labelledLines } from '../table';

const OLDEST_JAVA = 11;

interface Manifest {
  readonly version: string;
  readonly engines: { readonly node: string };
  readonly peerDependencies: { readonly nx: string };
}

const readManifest = (file: string): Manifest => JSON.parse(readFileSync(file, 'utf8')) as Manifest;

/** For the forms that our own package.json uses: `^1.2.3`, `>=1`, `<2` and `||`. */
function satisfies(version: string, range: string): boolean {
  const rank = (text: string): number =>
    [0, 1, 2].reduce((sum, index) => sum * 1000 + (Number.parseInt(text.split('.')[index], 10) || 0), 0);
  const holds = (condition: string): boolean => {
    const [, operator, bound] = /^(\D+)(.*)$/.exec(condition)!;
    if (operator === '<') return rank(version) < rank(bound);
    return rank(version) >= rank(bound) && (operator !== '^' || Number.parseInt(version) === Number.parseInt(bound));
  };
  return range.split(' || ').some((part) => part.split(' ').every(holds));
}

function installedVersion(name: string, folder: string): string | undefined {
  const file = join(folder, 'node_modules', name, 'package.json');
  if (isFile(file)) return readManifest(file).version;
  return dirname(folder) === folder ? undefined : installedVersion(name, dirname(folder));
}

function examineNode(cwd: string, report: Report): { version: string; node: string; nx?: string } {
  const { version, engines, peerDependencies } = readManifest(join(__dirname, '../../package.json'));
  const [node, nx, devkit] = [process.versions.node, installedVersion('nx', cwd), installedVersion('@nx/devkit', cwd)];
  const doubt = (message: string, help: string): void => report(warning('tool-version', message, { help }));
  if (!satisfies(node, engines.node)) doubt(`Node ${node} is not supported`, `install Node ${engines.node}`);
  if (nx && !satisfies(nx, peerDependencies.nx))
    doubt(`Nx ${nx} is not supported`, `install nx ${peerDependencies.nx}`);
  if (nx && devkit !== nx)
    doubt(`@nx/devkit is ${devkit ?? 'not installed'}, but nx is ${nx}`, `install @nx/devkit@${nx}`);
  return { version, node, nx };
}

async function examineJdk(report: Report): Promise<Jdk | undefined> {
  const { diagnostics } = await collect(() => {
    const jdk = requireJdk('compile');
    jdk.tool('javac');
    jdk.modules();
    const help = 'install a newer one, and set JAVA_HOME to it';
    if (jdk.feature < OLDEST_JAVA)
      report(error('tool-version', `the JDK is ${jdk.version}, and nx-bnd needs ${OLDEST_JAVA} or later`, { help }));
  });
  diagnostics.forEach(report);
  return findJdk();
}

function describeRepository({ id, url, server, proxy, status }: RepositoryHealth): string {
  const notes = [server && `server "${server}"`, proxy && `proxy "${proxy}"`, status && `answers ${status}`];
  return [id, url, ...notes.filter(Boolean)].join('  ');
}

const doctor: Command = {
  summary: 'Show the JDK, Maven, settings, proxies and cache in use, and what is wrong with them',
  usage: '',
  positionals: [0, 0],
  options: { request: { description: "Also ask each repository's server" }, ...REPOSITORY_FLAGS },
  async run(invocation) {
    const { cwd, flag, report } = invocation;
    const tools = examineNode(cwd, report);
    const inUse = await examineJdk(report);
    const view = ({ version, home }: Jdk): { version: string; home: string } => ({ version, home });
    const jdk = inUse && view(inUse);
    const otherJdks = installedJdks()
      .map(view)
      .filter(({ home }) => home !== jdk?.home);
    // A workspace that cannot be opened must not hide the state of the machine.
    const { value: options = { base: cwd }, diagnostics } = await collect(() => repositoryOptions(invocation));
    diagnostics.forEach(report);
    const health = await examineConnections(options, flag('request'), report);
    const { maven, settings, localRepository, proxies, repositories, cache } = health;
    const source = process.env.JAVA_HOME?.trim() ? 'from JAVA_HOME' : 'JAVA_HOME is not set';
    const text = labelledLines([
      ['nx-bnd', [tools.version]],
      ['Node', [`${tools.node}  ${process.platform} ${process.arch}`]],
      ['Nx', tools.nx ? [tools.nx] : []],
      ['JDK', jdk ? [`${jdk.version}  ${jdk.home}  (${source})`] : []],
      ['other JDKs', otherJdks.map(({ version, home }) => `${version}  ${home}`)],
      ['Maven', maven ? [[maven.version, maven.program].filter(Boolean).join('  ')] : []],
      ['settings', settings],
      ['proxies', proxies.map(({ id, address }) => `${id}  ${address}`)],
      ['repositories', repositories.map(describeRepository)],
      ['local repository', localRepository ? [localRepository] : []],
      ['cache', [`${cache.folder}  ${describeUse(cache)}`]],
    ]);
    return { fields: { ...tools, jdk, otherJdks, ...health }, text };
  },
};

export default doctor;
