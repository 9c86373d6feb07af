import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { headersOf, mavenJars, ROOT, testWith, unzip } from '../test-support';
import { FRAMEWORKS, launch, NxWorkspace } from './support';

describe('generated projects', () => {
  const kinds = readdirSync(join(ROOT, 'generators/bundle/files'));
  const workspace = new NxWorkspace({}, { plugin: { offline: true }, name: 'my wörk (1)' });
  const jar = (name: string) => workspace.path(`libs/${name}/target/${name}.jar`);
  let output: string;

  beforeAll(async () => {
    for (const kind of kinds) await workspace.nx(`g nx-bnd:bundle libs/${kind} --kind=${kind}`);
    await workspace.nx('g nx-bnd:bundle libs/extra --kind=fragment --host=activator');
    const [plain] = mavenJars('javax.inject:javax.inject:1');
    await workspace.nx(['g', 'nx-bnd:bundle', 'libs/inject', '--kind=wrap', `--jar=${plain}`]);

    // The activator becomes a provider of the API, which asks its fragment for a word.
    workspace.edit('libs/activator/bnd.bnd', /^-buildpath: /m, '-buildpath: api, library, ');
    workspace.edit(
      'libs/activator/src/main/java/activator/Activator.java',
      /public void start[^}]*}/,
      `public void start(BundleContext context) {
        Activator.context = context;
        context.registerService(api.Greeter.class, library.Greetings::greet, null);
      }
      static BundleContext context;
      public static String probe() throws Exception {
        Object origin = Activator.class.getClassLoader().loadClass("extra.Contribution").getMethod("origin").invoke(null);
        return context.getService(context.getServiceReference(api.Greeter.class)).greet(origin.toString());
      }`,
    );
    ({ output } = await workspace.nx('run-many -t bundle'));
  });

  test('the schema offers the kinds that have templates', () => {
    const { properties } = JSON.parse(workspace.read('node_modules/nx-bnd/dist/generators/bundle/schema.json'));
    expect(properties.kind.enum.toSorted()).toEqual(kinds);
  });

  test.each(kinds)('the kind %s builds offline', async (kind) => {
    expect(await headersOf(jar(kind))).toMatchObject({ 'Bundle-SymbolicName': kind, 'Bundle-Version': '1.0.0' });
  });

  test('only a fragment without a host and a wrapper without a JAR have warnings', () => {
    const tasks = output.split(/^> nx run /m).filter((task) => task.includes('warning['));
    expect(tasks.map((task) => task.split(/\s/)[0]).filter((id) => !/^(wrap|fragment):/.test(id))).toEqual([]);
  });

  test('no stand-in gets into a bundle', async () => {
    expect([...(await unzip(jar('activator'))).keys()].filter((path) => path.startsWith('org/'))).toEqual([]);
  });

  test('a wrapper exports the packages of its JAR', async () => {
    expect((await headersOf(jar('inject')))['Export-Package']).toMatch(/^javax\.inject;version="1\.0\.0"/);
  });

  test.each(FRAMEWORKS)('an API, a provider and a fragment work together in %s', async (framework) => {
    const bundles = ['api', 'library', 'extra', 'activator', 'inject'].map(jar);
    const { states, result } = await launch(framework, bundles, 'activator/activator.Activator#probe');
    expect(states).toEqual({
      api: 'active',
      library: 'active',
      extra: 'resolved',
      activator: 'active',
      inject: 'active',
    });
    expect(result).toBe('Hello, extra!');
  });
});

testWith('git')(
  'in a bnd workspace, init changes only nx.json, and a new project takes its layout from cnf',
  async () => {
    const workspace = new NxWorkspace({ 'cnf/build.bnd': 'src: java\n', 'jars/.keep': '' }, { plugin: false });
    workspace.git('init', '-q');
    workspace.git('add', '.');
    await workspace.nx('g nx-bnd:init --repository=jars');
    expect(workspace.git('diff', '--name-only') + workspace.git('ls-files', '-o', '--exclude-standard')).toBe(
      'nx.json\n',
    );
    expect(JSON.parse(workspace.read('nx.json')).plugins).toEqual([
      { plugin: 'nx-bnd', options: { repositories: ['jars'] } },
    ]);

    await workspace.nx('g nx-bnd:bundle com.acme.shop');
    await workspace.nx('run com.acme.shop:bundle');
    expect(workspace.exists('com.acme.shop/java/com/acme/shop/Greetings.java')).toBe(true);
    const content = await unzip(workspace.path('com.acme.shop/generated/com.acme.shop.jar'));
    expect(content.has('com/acme/shop/internal/Phrases.class')).toBe(true);

    const refused = await workspace.tryNx('g nx-bnd:bundle libs/deep');
    expect(refused.output).toMatch(/error\[invalid-option\]: the projects of a bnd workspace lie beside its cnf/);
    expect(refused.output).not.toMatch(/\n\s+at /);
  },
);
