import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { headersOf, javac, mavenJars, ROOT, tempFolder, unzip, writeFiles } from '../test-support';
import { buildFile } from '../test-support/cases';
import { frameworkJar, launch, NxWorkspace } from './support';

const RUNTIME = [
  'org.osgi:org.osgi.util.function:1.2.0',
  'org.osgi:org.osgi.util.promise:1.3.0',
  'org.osgi:org.osgi.service.component:1.5.1',
  'org.osgi:org.osgi.service.log:1.5.0',
  'org.apache.felix:org.apache.felix.configadmin:1.9.26',
  'org.apache.felix:org.apache.felix.metatype:1.2.4',
  'org.apache.felix:org.apache.felix.scr:2.2.12',
];
const SPI_FLY = [
  ...['asm', 'asm-tree', 'asm-analysis', 'asm-commons', 'asm-util'].map((name) => `org.ow2.asm:${name}:9.6`),
  'org.apache.aries.spifly:org.apache.aries.spifly.dynamic.bundle:1.3.7',
];

async function bundle(classes: string, name: string, instructions: string, libraries: string[] = []) {
  const head = `Bundle-SymbolicName: ${name}\n-classpath: ${[classes, ...libraries].join(',')}\n`;
  const folder = tempFolder({ 'bnd.bnd': head + instructions });
  const { diagnostics } = await buildFile(join(folder, 'bnd.bnd'), join(folder, 'bundle.jar'));
  expect(diagnostics).toEqual([]);
  return join(folder, 'bundle.jar');
}

/** Asks the greeter before and after it is configured, and the metatype service for its form. */
const PROBE = `package probe;
import java.util.*;
import org.osgi.framework.*;
import org.osgi.service.cm.ConfigurationAdmin;
import org.osgi.service.metatype.*;
public class Probe {
  static final BundleContext CONTEXT = FrameworkUtil.getBundle(Probe.class).getBundleContext();
  static <S> S service(Class<S> type) { return CONTEXT.getService(CONTEXT.getServiceReference(type)); }
  public static String run() throws Exception {
    shop.Greeter greeter = service(shop.Greeter.class);
    String before = greeter.greet();
    service(ConfigurationAdmin.class).getConfiguration("shop.greeter", "?").update(new Hashtable<>(Map.of("salutation", "Ahoy")));
    for (int waits = 0; greeter.greet().equals(before) && waits < 3000; waits++) Thread.sleep(20);
    AttributeDefinition field = service(MetaTypeService.class).getMetaTypeInformation(FrameworkUtil.getBundle(shop.Greeter.class))
        .getObjectClassDefinition("shop.greeter", null).getAttributeDefinitions(ObjectClassDefinition.ALL)[0];
    return before + " | " + greeter.greet() + " | " + field.getName() + "=" + field.getDefaultValue()[0];
  }
}`;

test('a generated component activates in Felix with its reference bound and its configuration applied', async () => {
  const { libraries } = JSON.parse(readFileSync(join(ROOT, 'generators/bundle/files/component/kind.json'), 'utf8'));
  const runtime = mavenJars(...RUNTIME, ...libraries).slice(0, RUNTIME.length);
  const workspace = new NxWorkspace({}, { plugin: { offline: true } });
  await workspace.nx('g nx-bnd:bundle libs/shop --kind=component');
  const shop = workspace.path('libs/shop/target/shop.jar');
  const descriptions = async () =>
    [...(await unzip(shop))].filter(([path]) => path.endsWith('.xml')).map(([path, bytes]) => `${path}\n${bytes}`);

  expect((await workspace.nx('run shop:bundle')).output).not.toContain('warning[');
  const againstStandIn = await descriptions();
  expect(againstStandIn).toHaveLength(3);

  const classpath = [frameworkJar('felix'), shop, ...runtime];
  const probe = await bundle(javac({ 'Probe.java': PROBE }, { classpath }), 'probe', 'Private-Package: probe');
  const { states, result } = await launch('felix', [...runtime, shop, probe], 'probe/probe.Probe#run');
  expect(states.shop).toBe('active');
  expect(result).toBe('Hello, world! | Ahoy, world! | Salutation=Hello');

  // The real annotations, as the generated comment advises, describe the components alike.
  for (const coordinate of libraries as string[]) {
    const [group, artifact, version] = coordinate.split(':');
    const path = `.m2/repository/${group.replaceAll('.', '/')}/${artifact}/${version}/${artifact}-${version}`;
    writeFiles(workspace.home, {
      [`${path}.jar`]: readFileSync(mavenJars(coordinate)[0]),
      [`${path}.pom`]: '<project/>',
    });
  }
  workspace.edit('libs/shop/bnd.bnd', /^# {3}(?=-buildpath)/m, '');
  workspace.edit('libs/shop/bnd.bnd', /^-buildpath: osgi-annotations-stand-in.*/m, '');
  expect((await workspace.nx('run shop:bundle')).output).not.toContain('warning[');
  expect((await headersOf(shop))['Require-Capability']).toContain('(osgi.extender=osgi.component)(version>=1.5.0)');
  expect(await descriptions()).toEqual(againstStandIn);
});

test('Aries SPI Fly hands a @ServiceProvider to a @ServiceConsumer, and registers it as a service', async () => {
  const [annotations, ...mediator] = mavenJars('biz.aQute.bnd:biz.aQute.bnd.annotation:7.1.0', ...SPI_FLY);
  const classes = javac(
    {
      'Codec.java': 'package api; public interface Codec { String name(); }',
      'Morse.java': `package morse;
        @aQute.bnd.annotation.spi.ServiceProvider(value = api.Codec.class, attribute = "pace=slow")
        public class Morse implements api.Codec { public String name() { return "morse"; } }`,
      'Flags.java':
        'package flags; public class Flags implements api.Codec { public String name() { return "flags"; } }',
      'Radio.java': `package radio;
        import java.util.*;
        @aQute.bnd.annotation.spi.ServiceConsumer(value = api.Codec.class, cardinality = "multiple")
        public class Radio {
          public static String scan() throws Exception {
            Set<String> names = new TreeSet<>();
            for (api.Codec codec : ServiceLoader.load(api.Codec.class)) names.add(codec.name());
            var context = org.osgi.framework.FrameworkUtil.getBundle(Radio.class).getBundleContext();
            return names + " " + context.getService(context.getServiceReferences(api.Codec.class, "(pace=slow)").iterator().next()).name();
          }
        }`,
    },
    { classpath: [annotations, frameworkJar('felix')], args: ['--release', '11'] },
  );
  // As Notepad saves it. ServiceLoader would refuse the byte-order mark.
  const file = '\uFEFF#@aQute.bnd.annotation.spi.ServiceProvider\r\nflags.Flags\r\n';
  const resources = tempFolder({ 'META-INF/services/api.Codec': file });
  const bundles = [
    await bundle(classes, 'api', 'Export-Package: api;version=1'),
    await bundle(classes, 'morse', 'Private-Package: morse', [annotations]),
    await bundle(classes, 'flags', `Private-Package: flags\n-includeresource: ${resources}`),
    await bundle(classes, 'radio', 'Private-Package: radio', [annotations]),
  ];
  const { result } = await launch('felix', [...mediator, ...bundles], 'radio/radio.Radio#scan');
  expect(result).toBe('[flags, morse] morse');
});
