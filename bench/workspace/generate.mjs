// One tree of sources that is at once a bnd workspace, a Maven reactor and an Nx workspace.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

export const BND_VERSION = '7.4.0';
export const ANNOTATIONS = ['org.osgi', 'org.osgi.service.component.annotations', '1.5.1'];
const DEPENDENCIES = 5;
const HELPERS = 13; // With three API types and four components, 20 classes.

export const nameOf = (index) => `b${String(index).padStart(4, '0')}`;
/** A file of the first bundle, which all others depend on, and two bodies for one of its methods. */
export const EDIT = [`${nameOf(0)}/src/main/java/${nameOf(0)}/impl/Step0.java`, 'int total = 0;', 'int total = 1;'];

export function write(root, files) {
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text);
  }
}

/** Each bundle depends on five of those before it, chosen by a fixed sequence. */
function dependenciesOf(size) {
  let seed = 1;
  const random = (below) => (seed = (seed * 48271) % 2147483647) % below;
  return Array.from({ length: size }, (_, index) => {
    const chosen = new Set();
    while (chosen.size < Math.min(DEPENDENCIES, index)) chosen.add(nameOf(random(index)));
    return [...chosen];
  });
}

function sources(name, dependencies) {
  const api = (body) => `package ${name}.api;\n\n${body}\n`;
  const impl = (body) => `package ${name}.impl;\n\nimport java.util.*;\nimport ${name}.api.*;\n${body}\n`;
  const files = {
    'api/Service': api('public interface Service {\n  Item find(String id);\n  void watch(Listener listener);\n}'),
    'api/Listener': api('public interface Listener {\n  void changed(Item item);\n}'),
    'api/Item': api(`public final class Item {
  private final String id;
  private final int size;
  public Item(String id, int size) { this.id = id; this.size = size; }
  public String id() { return id; }
  public int size() { return size; }
}`),
  };
  for (let index = 0; index < HELPERS; index++)
    files[`impl/Step${index}`] = impl(`
final class Step${index} {
  private final Map<String, Item> seen = new HashMap<>();

  int apply(List<Item> items) {
    int total = 0;
    for (Item item : items) if (seen.putIfAbsent(item.id(), item) == null) total += item.size();
    return total${index > 0 ? ` + new Step${index - 1}().apply(items)` : ''};
  }
}`);
  for (let index = 0; index < 4; index++)
    files[`impl/Provider${index}`] = impl(`import org.osgi.service.component.annotations.*;

@Component(property = "rank=${index}")
public class Provider${index} implements Service {
  private final List<Listener> listeners = new ArrayList<>();
${dependencies.map((other) => `  @Reference ${other}.api.Service ${other};\n`).join('')}
  public Item find(String id) {
    List<Item> items = new ArrayList<>();
${dependencies.map((other) => `    items.add(new Item(id, ${other}.find(id).size()));\n`).join('')}
    Item found = new Item(id, new Step${HELPERS - 1}().apply(items));
    listeners.forEach(listener -> listener.changed(found));
    return found;
  }

  public void watch(Listener listener) { listeners.add(listener); }
}`);
  return Object.fromEntries(Object.entries(files).map(([path, text]) => [`src/main/java/${name}/${path}.java`, text]));
}

const coordinates = (group, artifact, version) =>
  `<groupId>${group}</groupId><artifactId>${artifact}</artifactId><version>${version}</version>`;
/** `provided` keeps Maven's class paths to the direct dependencies, as bnd's are. */
const dependency = (...parts) => `<dependency>${coordinates(...parts)}<scope>provided</scope></dependency>`;
const pom = (body) => `<project><modelVersion>4.0.0</modelVersion>${body}</project>\n`;
const plugin = (artifact, version, body = '', group = 'org.apache.maven.plugins') =>
  `<plugin>${coordinates(group, artifact, version)}${body}</plugin>`;

function parentPom(names) {
  const manifest = '<manifestFile>${project.build.outputDirectory}/META-INF/MANIFEST.MF</manifestFile>';
  const bndProcess = '<executions><execution><goals><goal>bnd-process</goal></goals></execution></executions>';
  return pom(`${coordinates('bench', 'parent', '1.0.0')}<packaging>pom</packaging>
<properties><maven.compiler.release>17</maven.compiler.release>
<project.build.sourceEncoding>UTF-8</project.build.sourceEncoding></properties>
<modules>${names.map((name) => `<module>${name}</module>`).join('')}</modules>
<dependencies>${dependency(...ANNOTATIONS)}</dependencies>
<build><plugins>
${plugin('maven-resources-plugin', '3.3.1')}${plugin('maven-compiler-plugin', '3.14.0')}
${plugin('maven-surefire-plugin', '3.5.3')}${plugin('bnd-maven-plugin', BND_VERSION, bndProcess, 'biz.aQute.bnd')}
${plugin('maven-jar-plugin', '3.4.2', `<configuration><archive>${manifest}</archive></configuration>`)}
</plugins></build>`);
}

/** `annotationsJar` holds the bytes of `ANNOTATIONS`. */
export function generateWorkspace(root, size, annotationsJar) {
  const graph = dependenciesOf(size);
  write(root, {
    'cnf/build.bnd': `src: src/main/java
javac.source: 17
javac.target: 17
-sources: false
-nobuildincache: true
annotations: \${build}/annotations.jar;version=file
`,
    'cnf/annotations.jar': annotationsJar,
    'pom.xml': parentPom(graph.map((_, index) => nameOf(index))),
    'package.json': JSON.stringify({ name: 'bench', private: true }),
    'nx.json': JSON.stringify({ analytics: false, neverConnectToCloud: true, plugins: ['nx-bnd'] }),
    '.gitignore': 'node_modules\n.nx\nbin\ngenerated\ntarget\n',
  });
  graph.forEach((dependencies, index) => {
    const name = nameOf(index);
    write(join(root, name), {
      ...sources(name, dependencies),
      'bnd.bnd': `Bundle-Version: 1.0.0
Export-Package: ${name}.api;version=1.0.0
-privatepackage: ${name}.impl
-buildpath: ${['${annotations}', ...dependencies.map((other) => `${other};version=latest`)].join(', ')}
`,
      'pom.xml': pom(`<parent>${coordinates('bench', 'parent', '1.0.0')}</parent><artifactId>${name}</artifactId>
<dependencies>${dependencies.map((other) => dependency('bench', other, '1.0.0')).join('')}</dependencies>`),
    });
  });
}

/** A POM whose dependencies are bnd's library and the annotations. */
export const TOOLS_POM = pom(`${coordinates('bench', 'tools', '1')}<dependencies>
${dependency('biz.aQute.bnd', 'biz.aQute.bndlib', BND_VERSION)}${dependency('org.slf4j', 'slf4j-nop', '1.7.36')}
${dependency(...ANNOTATIONS)}</dependencies>`);
