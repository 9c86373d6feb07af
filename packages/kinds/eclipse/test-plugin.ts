import { basename } from 'node:path';
import { warning } from '@nx-bnd/diagnostics';
import type { FileList } from '@nx-bnd/project';
import type { PluginFiles } from './compiler-keys';
import type { Keys } from './keys';

const SUREFIRE = 'tycho-surefire-plugin';
const USUAL_TESTS = ['**/Test*.class', '**/*Test.class', '**/*Tests.class', '**/*TestCase.class'];

/** Tycho goes by the packaging, or without a POM by the name. Eclipse marks all the sources of such a plug-in. */
function isTestPlugin({ files, classpath, tycho }: PluginFiles, name: string): boolean {
  if (tycho.packaging !== undefined) return tycho.packaging === 'eclipse-test-plugin';
  const isMarked = classpath.sources.length === 0 && classpath.testSources.length > 0;
  return isMarked || [name, basename(files.folder)].some((it) => /\.tests?$/.test(it));
}

/** For a plug-in or a fragment whose classes are tests: which of them are, and the keys that run them in Equinox. */
export function defineTests(keys: Keys, plugin: PluginFiles, name: string, file: string): FileList | undefined {
  if (!isTestPlugin(plugin, name)) return undefined;
  const { files, tycho } = plugin;
  const setting = (key: string): string | undefined => tycho.setting(SUREFIRE, key) ?? tycho.property(key);
  if (setting('skipTests') === 'true' || tycho.setting(SUREFIRE, 'skip') === 'true') return undefined;
  if (setting('useUIHarness') === 'true')
    files.report({
      ...warning('pde-unsupported', 'these tests ask for a workbench, and nx-bnd runs them without one', {
        file: tycho.poms[0].file,
        help: 'keep Tycho for the tests that need it',
      }),
      severity: 'info',
    });
  const patterns = (key: string): string[] | undefined =>
    tycho.configuration(SUREFIRE, key)?.children.map(({ text }) => `${text.replace(/\.(java|class|\*)$/, '')}.class`);
  const suite = setting('testClass');
  const includes = suite ? [`${suite.replaceAll('.', '/')}.class`] : (patterns('includes') ?? USUAL_TESTS);
  keys.define('Test-Cases', includes.join(','), { file });
  keys.define('-runfw', 'org.eclipse.osgi', { file });
  keys.define('test.jvm.options', tycho.setting(SUREFIRE, 'argLine'), { file: tycho.poms[0]?.file });
  return { includes, excludes: patterns('excludes') ?? ['**/*$*'] };
}
