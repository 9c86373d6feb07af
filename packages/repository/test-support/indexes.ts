import type { Files } from '../../../test-support';
import { bundleJar } from './fixtures';
import { digest } from './servers';

export function resourceXml(name: string, version: string, url: string, sha256?: string) {
  return `<resource>
    <capability namespace="osgi.identity">
      <attribute name="osgi.identity" value="${name}"/>
      <attribute name="version" type="Version" value="${version}"/>
    </capability>
    <capability namespace="osgi.content">
      <attribute name="url" value="${url}"/>${sha256 ? `<attribute name="osgi.content" value="${sha256}"/>` : ''}
    </capability>
  </resource>\n`;
}

export const indexXml = (...content: string[]) => `<repository name="test">\n${content.join('')}</repository>\n`;

/** `index.xml` and the JARs of bundles, each given as `name version`. */
export function indexed(...bundles: string[]): Files {
  const jars = bundles
    .map((it) => it.split(' '))
    .map(([name, version]) => ({ name, version, path: `jars/${name}-${version}.jar`, jar: bundleJar(name, version) }));
  const resources = jars.map(({ name, version, path, jar }) =>
    resourceXml(name, version, path, digest('sha256', jar).toUpperCase()),
  );
  return { 'index.xml': indexXml(...resources), ...Object.fromEntries(jars.map(({ path, jar }) => [path, jar])) };
}
