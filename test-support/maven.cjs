// Java's tools for tests and benchmarks alike, which is why it is plain JavaScript.
const { execSync } = require('node:child_process');
const { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');

/** The class path of RealBnd.java. */
const REAL_BND = require('./real-bnd.json');

function jdkTool(name) {
  return process.env.JAVA_HOME ? join(process.env.JAVA_HOME, 'bin', name) : name;
}

const JAR_STORE = join(__dirname, '../node_modules/.cache/nx-bnd-test-jars');

/** The paths of published JARs (`group:artifact:version[:classifier]`). `mvn` fetches the missing ones, in one call. */
function mavenJars(...coordinates) {
  const fileName = (coordinate) => `${coordinate.replaceAll(':', '_')}.jar`;
  const missing = [...new Set(coordinates)].filter((coordinate) => !existsSync(join(JAR_STORE, fileName(coordinate))));
  if (missing.length > 0) {
    mkdirSync(JAR_STORE, { recursive: true });
    const staging = mkdtempSync(join(JAR_STORE, 'staging-'));
    const items = missing.map((coordinate) => {
      const [group, artifact, version, classifier = ''] = coordinate.split(':');
      return `<artifactItem><groupId>${group}</groupId><artifactId>${artifact}</artifactId><version>${version}</version>
        <classifier>${classifier}</classifier><destFileName>${fileName(coordinate)}</destFileName></artifactItem>`;
    });
    writeFileSync(
      join(staging, 'pom.xml'),
      `<project><modelVersion>4.0.0</modelVersion><groupId>test</groupId><artifactId>jars</artifactId>
        <version>1</version><build><plugins><plugin><artifactId>maven-dependency-plugin</artifactId><configuration>
        <outputDirectory>\${basedir}</outputDirectory><artifactItems>${items.join('')}</artifactItems>
        </configuration></plugin></plugins></build></project>`,
    );
    // On Windows it is a .cmd file, which only a shell starts.
    execSync('mvn -q -B dependency:copy', { cwd: staging, stdio: 'pipe' });
    for (const name of missing.map(fileName)) renameSync(join(staging, name), join(JAR_STORE, name));
    rmSync(staging, { recursive: true });
  }
  return coordinates.map((coordinate) => join(JAR_STORE, fileName(coordinate)));
}

module.exports = { jdkTool, mavenJars, REAL_BND };
