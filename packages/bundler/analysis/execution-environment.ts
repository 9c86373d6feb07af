import type { Settings } from '@nx-bnd/instructions';
import { clause, escapeFilterValue, splitList, type Clause } from '@nx-bnd/osgi';
import { isJavaPackage } from '../package-names';
import type { Survey } from '../types';

/** The Java release of the newest class, such as 8. Class files count from 45, for Java 1.1 (JVMS §4.1). */
function javaRelease({ classes }: Survey): number | undefined {
  return classes.all.length === 0 ? undefined : Math.max(1, classes.highestMajor - 44);
}

/** Java 8's compact profiles (JEP 161), from the whole platform down, by the packages that a smaller one lacks. */
const COMPACT_PROFILES: readonly (readonly [string | undefined, RegExp])[] = [
  [
    undefined,
    /^(java\.(applet|awt|beans)|javax\.(accessibility|activation|activity|imageio|jws|print|rmi\.CORBA|sound|swing|xml\.(bind|soap|ws))|org\.omg)(\.|$)/,
  ],
  [
    'compact3',
    /^(java\.(lang\.(instrument|management)|security\.acl|util\.prefs)|javax\.(annotation\.processing|lang\.model|management|naming|security\.(auth\.kerberos|sasl)|sql\.rowset|tools|xml\.crypto)|org\.ietf\.jgss)(\.|$)/,
  ],
  ['compact2', /^(java\.(rmi|sql)|javax\.(rmi|sql|transaction|xml)|org\.w3c\.dom|org\.xml\.sax)(\.|$)/],
  ['compact1', /^/],
];

/** `-eeprofile` is `auto`, or profiles of the user's own from small to large, as in `tiny="java.lang,java.util"`. */
function smallestProfile(definition: string, needed: readonly string[], release: number): string | undefined {
  if (definition === 'auto')
    return release === 8 ? COMPACT_PROFILES.find(([, only]) => needed.some((name) => only.test(name)))?.[0] : undefined;
  const profiles = splitList(definition)
    .filter((it) => it.includes('='))
    .map((it) => it.split('='));
  const serves = ([, packages]: string[]): boolean =>
    needed.filter(isJavaPackage).every((name) => splitList(packages).includes(name));
  return profiles.find(serves)?.[0].trim();
}

/** The `osgi.ee` requirement (OSGi Core §8.2), unless the bundle has no classes or `-noee` is set. */
export function executionEnvironment(survey: Survey, settings: Settings): Clause[] {
  const release = settings.is('-noee') ? undefined : javaRelease(survey);
  if (release === undefined) return [];
  const needed = [...survey.referred].filter((name) => !survey.packages.has(name));
  const profile = smallestProfile(settings.get('-eeprofile')?.trim() ?? '', needed, release);
  const name = (release === 1 ? 'JRE' : 'JavaSE') + (profile ? `/${escapeFilterValue(profile)}` : '');
  return [clause('osgi.ee', { 'filter:': `(&(osgi.ee=${name})(version=${release < 9 ? `1.${release}` : release}))` })];
}
