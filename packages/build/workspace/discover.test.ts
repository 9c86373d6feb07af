import { existsSync, symlinkSync } from 'node:fs';
import { join, relative } from 'node:path';
import { tempFolder, writeFiles } from '../../../test-support';
import { closeServers, repositoryServer } from '../../repository/test-support';
import { BuildContext, openWorkspace, openWorkspaceAround, projectAt } from '../index';
import { brief, discover, isolateProcess } from '../test-support';
import fc from 'fast-check';

beforeAll(isolateProcess);
afterAll(closeServers);

const MANIFEST = (name: string, more = '') => `Bundle-ManifestVersion: 2\nBundle-SymbolicName: ${name}\n${more}`;

describe('which folders are projects', () => {
  test('each kind is told by where it lies, and lookalikes are passed over', async () => {
    const { root, workspace } = await discover({
      'ws/cnf/build.bnd': '',
      'ws/a/bnd.bnd': '',
      'ws/a/fixtures/inner/bnd.bnd': '',
      'ws/docs/samples/deep/bnd.bnd': '',
      'ws/plugin/META-INF/MANIFEST.MF': MANIFEST('org.plugin'),
      'ws/cnf/template/META-INF/MANIFEST.MF': MANIFEST('template'),
      'libs/shop/bnd.bnd': '',
      'libs/shop/src/test/resources/case/bnd.bnd': '',
      'libs/shop/target/classes/META-INF/MANIFEST.MF': MANIFEST('shop'),
      'libs/shop/module/bnd.bnd': '',
      'libs/plain/META-INF/MANIFEST.MF': 'Manifest-Version: 1.0\n',
      'libs/gradle/src/main/resources/META-INF/MANIFEST.MF': MANIFEST('content'),
      'node_modules/x/bnd.bnd': '',
    });
    expect(workspace.projects.map((it) => `${it.kind} ${it.name} ${relative(root, it.folder)}`)).toEqual([
      'plain shop libs/shop',
      'plain module libs/shop/module',
      'bnd a ws/a',
      'pde org.plugin ws/plugin',
    ]);
    expect(projectAt(workspace, join(root, 'libs/shop/module/src'))?.name).toBe('module');
  });

  test('a cnf file leads to the real one, and a linked project counts', async () => {
    const root = tempFolder({
      'cnf/build.bnd': 'Bundle-Version: 4.0',
      'group/cnf': '../cnf\r\n',
      'group/a/bnd.bnd': '-buildpath: linked;version=latest',
    });
    symlinkSync(tempFolder({ 'bnd.bnd': '' }), join(root, 'linked'));
    symlinkSync(root, join(root, 'loop'));
    const { projects } = await openWorkspaceAround(join(root, 'group/a'));
    expect(projects.map((it) => [it.name, it.bundles[0].version, it.dependencies.length])).toEqual([
      ['a', '4.0', 1],
      ['linked', '4.0', 0],
    ]);
  });

  test('a bnd workspace among fixtures is built when it is asked for', async () => {
    const root = tempFolder({
      'nx.json': '{}',
      'a/bnd.bnd': '',
      'a/src/ws/cnf/build.bnd': '',
      'a/src/ws/b/bnd.bnd': '',
    });
    const { projects } = await openWorkspaceAround(join(root, 'a/src/ws'));
    expect(projects.map(({ name }) => name)).toEqual(['b']);
  });

  test('a folder that does not exist yet has the layout that it would get', async () => {
    const root = tempFolder({ 'cnf/build.bnd': 'src: java' });
    const [project] = (await openWorkspace(root, {}, [{ folder: 'new', overrides: {} }])).projects;
    expect([project.kind, project.main.sources]).toEqual(['bnd', [join(root, 'new/java')]]);
  });

  test("commands read the plugin's options from nx.json, comments and all", async () => {
    const root = tempFolder({
      'nx.json': `{ // the plugins\n "plugins": ["x", {"plugin": "nx-bnd", /* ours */ "options": {
        "repositories": ["https://repo.example.com/a//b",], "offline": true, "bundleTargetName": "jar"}}]}`,
      'libs/a/bnd.bnd': '',
    });
    const workspace = await openWorkspaceAround(join(root, 'libs/a'), { frozen: true, offline: undefined });
    expect(workspace.root).toBe(root);
    expect(workspace.options).toEqual({ repositories: ['https://repo.example.com/a//b'], offline: true, frozen: true });
  });

  test.each(['{"plugins": [', '{"plugins": [{"plugin": "nx-bnd", "options": {"repositories": "jars"}}]}'])(
    'a wrong nx.json is named: %s',
    async (text) => {
      const root = tempFolder({ 'nx.json': text });
      await expect(async () => openWorkspaceAround(root)).rejects.toMatchObject({
        diagnostic: { code: 'workspace-options', file: join(root, 'nx.json') },
      });
    },
  );
});

describe('dependencies', () => {
  test('come from every instruction that can name a project, each for the step that needs it', async () => {
    const { edges } = await discover({
      'cnf/build.bnd': 'common: api;version=latest',
      'cnf/all.lib': '# Listed\nlisted;version=latest\n',
      ...Object.fromEntries(
        ['api', 'listed', 'packed', 'byfile', 'kit', 'waited.one', 'unused'].map((it) => [`${it}/bnd.bnd`, '']),
      ),
      'old/bnd.bnd': 'Bundle-Version: 1.0',
      'multi/bnd.bnd': '-sub: *.bnd',
      'multi/part.bnd': '',
      'app/bnd.bnd': [
        '-buildpath: ${common}, multi.part, old;version="[2,3)", app;version=1.0, ${build}/all.lib;version=file',
        '-testpath: kit, api',
        '-dependson: waited.*',
        '-includeresource: a.jar=${repo;packed;latest}, ../byfile/generated/byfile.jar',
        '-runbundles: ${repo;unused}',
      ].join('\n'),
    });
    expect(edges('app').sort()).toEqual([
      'bundle byfile',
      'bundle packed',
      'bundle waited.one',
      'compile api',
      'compile listed',
      'compile multi',
      'test kit',
    ]);
  });

  test('a Maven-style project is named by symbolic name, folder name or path, with either slash', async () => {
    const { edges } = await discover({
      'libs/a/bnd.bnd': 'Bundle-SymbolicName: com.acme.a',
      'libs/b/bnd.bnd': 'Bundle-SymbolicName: com.acme.b',
      'libs/c/bnd.bnd': '',
      'libs/d/bnd.bnd': '',
      'apps/app/bnd.bnd': '-buildpath: com.acme.a, b, ../../libs/c, ..\\\\..\\\\libs\\\\d',
    });
    expect(edges('apps/app')).toEqual(['compile a', 'compile b', 'compile c', 'compile d']);
  });

  test('two bnd workspaces do not see each other, and a name that fits two projects is refused', async () => {
    const workspace = (name: string) => ({
      [`${name}/cnf/build.bnd`]: '',
      [`${name}/api/bnd.bnd`]: '',
      [`${name}/impl/bnd.bnd`]: '-buildpath: api',
    });
    const { root, project } = await discover({
      ...workspace('one'),
      ...workspace('two'),
      'x/bnd.bnd': '\n-buildpath: api',
    });
    expect(project('two/impl').dependencies[0].project).toBe(project('two/api'));
    expect(brief(root, project('x').diagnostics)).toEqual(['error project-ambiguous x/bnd.bnd:2']);
  });

  test('a cycle is shown as its path, and a test may use what depends on its project', async () => {
    const { root, project } = await discover({
      'a/bnd.bnd': '-buildpath: \\\n  d, \\\n  b',
      'b/bnd.bnd': '-dependson: c',
      'c/bnd.bnd': '-buildpath: a',
      'd/bnd.bnd': '-testpath: e',
      'e/bnd.bnd': '-buildpath: d',
      'f/bnd.bnd': '-buildpath: a',
    });
    expect(project('a').diagnostics[0].message).toBe('a needs itself: a → b → c → a');
    expect(brief(root, project('a').diagnostics)).toEqual(['error project-cycle a/bnd.bnd:3']);
    expect(['d', 'e', 'f'].flatMap((it) => project(it).diagnostics)).toEqual([]);
  });
});

test('a broken project has its own error, and its dependents still wait for it', async () => {
  const { root, project, edges } = await discover({
    'cnf/build.bnd': '',
    'quote/bnd.bnd': 'Bundle-Version: 1\nBundle-SymbolicName: "open',
    'include/bnd.bnd': '-include: none.bnd',
    'tolerant/bnd.bnd': '-include: none.bnd\n-failok: true',
    'escape/bnd.bnd': 'Bundle-SymbolicName: ../../x',
    'wipes/bnd.bnd': '-failok: true\nbin: .',
    'among/bnd.bnd': 'bin: src/classes',
    'twins/bnd.bnd': '-sub: *.bnd\nBundle-SymbolicName: same',
    'twins/a.bnd': '',
    'twins/b.bnd': '',
    'waits/bnd.bnd': '-dependson: twin',
    'user/bnd.bnd': '-buildpath: quote;version=1',
  });
  const all = ['quote', 'include', 'tolerant', 'escape', 'wipes', 'among', 'twins', 'waits', 'user'];
  expect(all.flatMap((it) => brief(root, project(it).diagnostics))).toEqual([
    'error header-syntax quote/bnd.bnd:2',
    'error include-missing include/bnd.bnd:1',
    'warning include-missing tolerant/bnd.bnd:1',
    'error unsafe-path escape/bnd.bnd:1',
    'error output-folder wipes/bnd.bnd:2',
    'error output-folder among/bnd.bnd:1',
    'error duplicate-bundle twins/b.bnd',
    'error project-missing waits/bnd.bnd:1',
  ]);
  expect(edges('user')).toEqual(['compile quote']);
});

test('damaged files never stop discovery, and give only diagnostics', async () => {
  const files: Record<string, string> = {
    'cnf/build.bnd': 'src: src\n-plugin.a: aQute.lib.deployer.FileRepo; location=${build}/repo\nBundle-Version: 1.${p}',
    'cnf/ext/a.pmvn': '# name = A\n# releaseUrl = https://repo.example.com\n',
    'a/bnd.bnd':
      '-sub: *.bnd\nbin: out\n-buildpath: p;version="[1,2)", x.lib;version=file\n-dependson: p*\n-outputmask: ${@bsn}-1.jar',
    'a/one.bnd': 'Bundle-SymbolicName: one\n-includeresource: ${repo;p;latest}',
    'a/x.lib': 'g:a:1\nb;version=latest\n',
    'p/META-INF/MANIFEST.MF': MANIFEST(
      'p',
      'Import-Package: x;version="[1,2)"\nExport-Package: x;version=1\nRequire-Bundle: one\n',
    ),
    'p/build.properties': 'source.. = src/\nbin.includes = .,icons/*.png\nqualifier = v1\nadditional.bundles = one',
  };
  const root = tempFolder(files);
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(3), fc.constantFrom('', ...'\0"\\${}()[],;=*:/.\n%')), {
    minLength: 1,
    maxLength: 4,
  });
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...Object.keys(files)), edits, async (path, changes) => {
      const damaged = changes.reduce((text, [at, length, added]) => {
        const start = at % (text.length + 1);
        return text.slice(0, start) + added + text.slice(start + length);
      }, files[path]);
      writeFiles(root, { ...files, [path]: damaged });
      const { projects } = await openWorkspace(root);
      expect(projects.flatMap((it) => it.diagnostics).filter(({ code }) => code === 'internal-error')).toEqual([]);
    }),
    { seed: 8, numRuns: Number(process.env.FUZZ_RUNS ?? 150) },
  );
});

describe('inputs', () => {
  test('hold all that the instructions read, and nothing that only other tools read', async () => {
    const { inputs } = await discover(
      {
        'cnf/build.bnd': [
          '-plugin.a: aQute.bnd.repository.maven.provider.MavenBndRepository; index=${.}/all.mvn; releaseUrl=${env;MIRROR;https://repo.example.com}',
          '-connection-settings: server;id=x;username=me;password=${env;PASSWORD}',
          '-runvm: ${env;DEBUG}',
          'unused: ${env;UNUSED}',
        ].join('\n'),
        'shared/note.txt': '${env;IN_NOTE}',
        'a/bnd.bnd': [
          '-include: -../shared/local.bnd',
          'javac.source: ${env;LEVEL;17}',
          '-buildpath: ../shared/x.jar;version=file, org.lib',
          '-testpath: ../shared/t.jar',
          'X-Vendor: ${cat;../shared/vendor.txt}',
          '-includeresource: {../shared/note.txt}',
        ].join('\n'),
      },
      { mergePlugins: ['tools/merge.js'] },
    );
    expect(inputs('a', 'compile').sort()).toEqual([
      '$LEVEL',
      'a/bnd.bnd',
      'a/src/',
      'cnf/all.mvn',
      'cnf/build.bnd',
      'cnf/ext/',
      'nx-bnd.lock',
      'shared/local.bnd',
      'shared/x.jar',
    ]);
    expect(inputs('a', 'bundle').sort()).toEqual([
      '$IN_NOTE',
      '$SOURCE_DATE_EPOCH',
      'shared/note.txt',
      'shared/vendor.txt',
      'tools/merge.js',
    ]);
    expect(inputs('a', 'test')).toEqual(['a/test/', 'shared/t.jar']);
  });

  test('discovery runs no program, and what one gives cannot be tracked', async () => {
    const { root, inputs } = await discover({ 'a/bnd.bnd': 'Git-SHA: ${system;touch ran}' });
    expect(inputs('a', 'bundle')).toContain('? ${system}');
    expect(inputs('a', 'compile').filter((it) => it.startsWith('?'))).toEqual([]);
    expect(existsSync(join(root, 'a/ran'))).toBe(false);
  });

  test('an entry that can change in its repository is untracked until the lock file pins it', async () => {
    const files = {
      'fixed/bnd.bnd': '-buildpath: g:a:1.0',
      'range/bnd.bnd': '-buildpath: "g:a:[1,2)"',
      'snapshot/bnd.bnd': '-buildpath: g:b:1.0-SNAPSHOT',
      'named/bnd.bnd': '-buildpath: org.lib',
    };
    const options = { repositories: ['https://repo.example.com/index.xml', 'https://repo.example.com/maven'] };
    const floating = async (more = {}) => {
      const { inputs } = await discover({ ...files, ...more }, options);
      return ['fixed', 'range', 'snapshot', 'named'].filter((it) => inputs(it, 'compile').join().includes('? '));
    };
    expect(await floating()).toEqual(['range', 'snapshot', 'named']);
    expect(await floating({ 'nx-bnd.lock': '{"lockVersion":1,"choices":{"g:a:[1,2)":"1.1"}}' })).toEqual([
      'snapshot',
      'named',
    ]);
  });
});

test('the graph makes no request for an included URL, and uses the copy that a build fetched', async () => {
  const server = await repositoryServer({ files: { 'common.bnd': '-buildpath.common: c' } });
  const root = tempFolder({
    'a/bnd.bnd': `-include: ${server.url}/common.bnd\n-buildpath: b`,
    'b/bnd.bnd': '',
    'c/bnd.bnd': '',
  });
  const summary = async (download: boolean) => {
    const workspace = await openWorkspace(root, {}, undefined, { download });
    const [{ dependencies, diagnostics, inputs }] = workspace.projects;
    const isTracked = inputs.compile.every(({ kind }) => kind !== 'untracked');
    if (download) new BuildContext(workspace, () => undefined).saveLock();
    return [dependencies.map((it) => it.project.name).join(), diagnostics.map(({ code }) => code).join(), isTracked];
  };
  expect(await summary(false)).toEqual(['b', 'include-not-downloaded', false]);
  expect(server.requests).toEqual([]);
  expect(await summary(true)).toEqual(['b,c', '', false]);
  server.requests.length = 0;
  expect(await summary(false)).toEqual(['b,c', '', true]);
  expect(server.requests).toEqual([]);
});

test('cnf/ext may hold repositories as files', async () => {
  const { workspace, project } = await discover({
    'cnf/build.bnd': '',
    'cnf/ext/libs.pmvn': '# name = Libraries\r\n# releaseUrl = https://repo.example.com/maven\r\ng:a:1\r\n',
    'cnf/ext/platform.pobr': '<repository xmlns="http://www.osgi.org/xmlns/repository/v1.0.0" name="Platform"/>',
    'a/bnd.bnd': '',
  });
  const { all } = await new BuildContext(workspace, () => undefined).repositories(project('a'));
  expect(all.map(({ name, kind }) => `${kind} ${name}`)).toEqual(['maven Libraries', 'osgi Platform']);
});

test("${ide} reads Eclipse's compiler settings", async () => {
  const { project, inputs } = await discover({
    'a/bnd.bnd': 'javac.target: ${ide;javac.target;8}\njavac.source: ${ide;javac.source;9}',
    'a/.settings/org.eclipse.jdt.core.prefs': 'org.eclipse.jdt.core.compiler.codegen.targetPlatform=11\n',
  });
  expect(['javac.target', 'javac.source'].map((key) => project('a').settings.get(key))).toEqual(['11', '9']);
  expect(inputs('a', 'compile')).toContain('a/.settings/org.eclipse.jdt.core.prefs');
});
