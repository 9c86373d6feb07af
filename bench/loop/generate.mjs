// A bnd workspace with Guava's sources, bundles of 20 classes on top of them, and an application for Felix.
import { readFileSync } from 'node:fs';
import JSZip from 'jszip';
import { mavenJars } from '../../test-support/maven.cjs';
import { write } from '../workspace/generate.mjs';

export const STRINGS = 'core/src/com/google/common/base/Strings.java';
export const ACTIVATOR = 'app/src/app/Main.java';

const LIBRARIES = [
  'com.google.guava:failureaccess:1.0.3',
  'org.jspecify:jspecify:1.0.0',
  'com.google.errorprone:error_prone_annotations:2.41.0',
  'com.google.j2objc:j2objc-annotations:3.1',
];
const FELIX = 'org.apache.felix:org.apache.felix.framework:7.0.5';
const GUAVA_SOURCES = 'com.google.guava:guava:33.5.0-jre:sources';

export const activator = (word) => `package app;
import org.osgi.framework.*;
public class Main implements BundleActivator {
  public void start(BundleContext context) { System.out.println("says ${word}."); }
  public void stop(BundleContext context) { }
}
`;

/** Each builds on one before it, and one in forty uses the class that the benchmark edits. */
function bundleFiles(index) {
  const [name, below] = [`b${index}`, index > 0 && `b${index >> 1}`];
  const files = {
    [`${name}/bnd.bnd`]: `-buildpath: core;version=latest, \${libraries}${below ? `, ${below};version=latest` : ''}
Export-Package: ${name};version=1.0
`,
  };
  for (let type = 0; type < 20; type++) {
    const label = index % 40 === 0 && type === 0 ? 'com.google.common.base.Strings.nullToEmpty(id)' : 'id';
    files[`${name}/src/${name}/Step${type}.java`] = `package ${name};
import com.google.common.collect.ImmutableList;
public class Step${type} {
  public ImmutableList<String> apply(String id) {
    return ImmutableList.<String>builder().add(${label})${below ? `.addAll(new ${below}.Step${type}().apply(id))` : ''}.build();
  }
}
`;
  }
  return files;
}

/** Returns the names of the projects. */
export async function generateLoop(root, size) {
  const [sources, ...jars] = mavenJars(GUAVA_SOURCES, FELIX, ...LIBRARIES);
  const inLib = (coordinate) => `lib/${coordinate.split(':')[1]}.jar`;
  [FELIX, ...LIBRARIES].forEach((it, position) => write(root, { [`cnf/${inLib(it)}`]: readFileSync(jars[position]) }));
  for (const file of (await JSZip.loadAsync(readFileSync(sources))).file(/^com\//))
    write(root, { [`core/src/${file.name}`]: await file.async('nodebuffer') });
  write(root, {
    'cnf/build.bnd': `-sources: false
Bundle-Version: 1.0.0
libraries: ${LIBRARIES.map((it) => `\${build}/${inLib(it)};version=file`)}
-plugin: aQute.bnd.deployer.repository.LocalIndexedRepo; name=Lib; local=\${build}/lib
`,
    'core/bnd.bnd': `-buildpath: \${libraries}
Export-Package: !com.google.common.util.concurrent.internal, com.google.common.*
-privatepackage: com.google.thirdparty.*
`,
    'app/bnd.bnd': '-buildpath: org.apache.felix.framework\nBundle-Activator: app.Main\n',
    [ACTIVATOR]: activator('first'),
    'app/app.bndrun': '-runfw: org.apache.felix.framework\n-runee: JavaSE-17\n-runrequires: bnd.identity;id=app\n',
  });
  for (let index = 0; index < size; index++) write(root, bundleFiles(index));
  return ['core', 'app', ...Array.from({ length: size }, (_, index) => `b${index}`)];
}
