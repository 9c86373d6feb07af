import childProcess from 'node:child_process';
import { statSync, symlinkSync } from 'node:fs';
import net from 'node:net';
import { join } from 'node:path';
import { listFiles } from '@nx-bnd/files';
import { minimatch } from 'minimatch';
import { tempFolder, writeFiles, type Files } from '../../test-support';
import { fingerprints } from './fingerprint';
import { createDependencies, createNodes } from './graph';

async function infer(files: Files, options = {}, root = tempFolder(files)) {
  const matched = listFiles(root).filter((file) => minimatch(file, createNodes[0]));
  const results = await createNodes[1](matched, options, { workspaceRoot: root, nxJsonConfiguration: {} });
  const projects = {};
  for (const [folder, node] of results.flatMap(([, result]) => Object.entries(result.projects!))) {
    const known = projects[node.name!];
    projects[node.name!] = { ...node, ...known, root: folder, targets: { ...known?.targets, ...node.targets } };
  }
  const edges = await createDependencies(options, { projects } as never);
  return { root, projects, edges: edges.map(({ source, target }) => `${source} -> ${target}`).sort() };
}

const filesets = (target) => target.inputs.flatMap((input) => input.fileset ?? []);

test('inferring starts no process, makes no request, and leaves no absolute path in the graph', async () => {
  const spies = [jest.spyOn(childProcess.ChildProcess.prototype, 'spawn'), jest.spyOn(net.Socket.prototype, 'connect')];
  const { root, projects, edges } = await infer({
    'cnf/build.bnd':
      '-plugin.m: aQute.bnd.repository.maven.provider.MavenBndRepository;releaseUrl=http://127.0.0.1:9\nbase: api',
    'api/bnd.bnd': 'X: ${system;touch ran}',
    'app/bnd.bnd': '-buildpath: ${base};version=latest, org.example:far:1.0',
  });
  for (const spy of spies) expect(spy).not.toHaveBeenCalled();
  expect(listFiles(root)).not.toContain('api/ran');
  expect(edges).toEqual(['app -> api']);
  expect(JSON.stringify(projects)).not.toContain(root);
  expect(projects.app.targets.compile.options.toolchain).toMatch(/^JDK \d/);
  jest.restoreAllMocks();
});

test('what the instructions read is an input', async () => {
  const { projects } = await infer({
    'a/bnd.bnd': '-include: -../maybe.bnd\n-includeresource: ../docs [v1], {note.txt}\nX: ${cat;../x.txt}${env;ONE}',
    'a/note.txt': '${env;TWO}',
    'docs [v1]/index.txt': '',
    'x.txt': '',
  });
  const { bundle } = projects.a.targets;
  expect(bundle.cache).toBe(true);
  const expected = ['a/bnd.bnd', 'maybe.bnd', 'x.txt', 'a/note.txt', 'docs \\[v1\\]/**/*', 'a/src/main/java/**/*'];
  expect(filesets(bundle)).toEqual(expect.arrayContaining(expected.map((path) => `{workspaceRoot}/${path}`)));
  expect(bundle.inputs).toEqual(expect.arrayContaining([{ env: 'ONE' }, { env: 'TWO' }, { env: 'SOURCE_DATE_EPOCH' }]));
});

test.each(['${random}', '${fmodified;bnd.bnd}'])(
  '%s turns caching off, and the description says why',
  async (macro) => {
    const { bundle, compile } = (await infer({ 'a/bnd.bnd': `X-Built: ${macro}` })).projects.a.targets;
    expect([compile.cache, bundle.cache]).toEqual([true, false]);
    expect(bundle.metadata.description).toContain('Not cached');
  },
);

test('tests may use a project that builds on theirs', async () => {
  const { projects } = await infer({
    'a/bnd.bnd': '-testpath: kit',
    'a/src/test/java/ATest.java': '',
    'kit/bnd.bnd': '-buildpath: a',
  });
  expect(projects.a.targets.compile.dependsOn).toEqual([]);
  expect(projects.a.targets.test.dependsOn).toContain('^bundle');
  expect(projects.kit.targets.test).toBeUndefined();
});

test('folders of one name get their paths as names, and targets can be renamed', async () => {
  const { projects } = await infer({ 'x/api/bnd.bnd': '', 'y/api/bnd.bnd': '' }, { compileTargetName: 'javac' });
  expect(Object.keys(projects)).toEqual(['x-api', 'y-api']);
  expect(projects['x-api'].targets.bundle.dependsOn).toEqual(['javac', '^bundle']);
});

test("a project.json's options become inputs and outputs", async () => {
  const options = { mergePlugins: ['{workspaceRoot}/tools/merge.js'], output: '{projectRoot}/out.jar' };
  const { projects } = await infer({
    'a/bnd.bnd': '',
    'a/project.json': JSON.stringify({ targets: { bundle: { options } } }),
    'tools/merge.js': '',
    'web/project.json': JSON.stringify({ targets: { bundle: { executor: '@nx/vite:build' }, test: {} } }),
  });
  expect(Object.keys(projects)).toEqual(['a']);
  expect(filesets(projects.a.targets.bundle)).toContain('{workspaceRoot}/tools/merge.js');
  expect(projects.a.targets.bundle.outputs).toContain('{workspaceRoot}/a/out.jar');
});

describe('the fingerprint of what Nx cannot see', () => {
  const digestOf = async ({ root, projects }) =>
    [...(await fingerprints(root, Object.values(projects), {})).values()][0];

  test('is empty for a plain project, until the JDK is another than that of the graph', async () => {
    const graph = await infer({ 'a/bnd.bnd': '-include: -../../absent.bnd', 'a/src/main/java/A.java': '' });
    expect(await digestOf(graph)).toBe('');
    graph.projects.a.targets.compile.options.toolchain = 'JDK 1.4';
    expect(await digestOf(graph)).not.toBe('');
  });

  test.each([
    ['outside the workspace', '../../outer', 'outer/file'],
    ['in node_modules', '../node_modules/x', 'root/node_modules/x/file'],
    ['in a nested project', '../docs', 'root/docs/inner/file'],
    ['behind a link', '../link/file', 'outer/file'],
  ])('follows a file %s, and is the same in every checkout', async (_, resource, file) => {
    const checkout = async () => {
      const parent = tempFolder({
        'root/a/bnd.bnd': `-includeresource: ${resource}`,
        'root/docs/inner/bnd.bnd': '',
        [file]: '1',
      });
      symlinkSync(join(parent, 'outer'), join(parent, 'root/link'));
      return { parent, ...(await infer({}, {}, join(parent, 'root'))) };
    };
    const [first, second] = [await checkout(), await checkout()];
    expect(await digestOf(second)).toBe(await digestOf(first));
    writeFiles(second.parent, { [file]: '2' });
    expect(await digestOf(second)).not.toBe(await digestOf(first));
  });
});

describe('a remembered graph', () => {
  const FILES = {
    'cnf/build.bnd': '-include: -../local.bnd\nuses: ${env;NX_BND_TEST_USES;x}',
    'x/bnd.bnd': '',
    'y/bnd.bnd': '-sub: *.bnd',
    'app/bnd.bnd': '-buildpath: ${uses};version=latest\n-includeresource: {docs}',
    'app/docs/deep/note.txt': '',
    'app/src/A.java': '',
  };
  const memoOf = (root: string) => statSync(join(root, '.nx/workspace-data/nx-bnd.json')).ino;

  // Files must have settled before a graph is remembered.
  beforeEach(() => void jest.spyOn(Date, 'now').mockReturnValue(Date.now() + 60_000));
  afterEach(() => {
    jest.restoreAllMocks();
    delete process.env.NX_BND_TEST_USES;
  });

  test('outlasts an edit of a source', async () => {
    const first = await infer(FILES);
    const memo = memoOf(first.root);
    expect(await infer({}, {}, writeFiles(first.root, { 'app/src/A.java': '//' }))).toEqual(first);
    expect(memoOf(first.root)).toBe(memo);
  });

  test.each([
    ['a new included file', { 'local.bnd': 'uses: y' }],
    ['a new file in cnf/ext', { 'cnf/ext/more.bnd': 'X: ${random}' }],
    ['a new sub-bundle', { 'y/part.bnd': '' }],
    ['a preprocessed file', { 'app/docs/deep/note.txt': '${env;OTHER}' }],
    ['a first test', { 'app/test/ATest.java': '' }],
    ['a variable', {}],
  ])('gives way to %s', async (name, edit) => {
    const first = await infer(FILES);
    if (name === 'a variable') process.env.NX_BND_TEST_USES = 'y';
    expect(await infer({}, {}, writeFiles(first.root, edit))).not.toEqual(first);
  });
});

test('a misspelt or mistyped option is refused', async () => {
  const inferring = infer({ 'a/bnd.bnd': '' }, { frosen: true, repositories: 'jars' });
  await expect(inferring).rejects.toThrow(/no option frosen[^]*write frozen[^]*repositories[^]*make it a list/);
});
