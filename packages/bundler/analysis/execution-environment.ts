import { clause, type Clause } from '@nx-bnd/osgi';
import type { Survey } from '../types';

/** The Java release of the newest class, such as 8. Class files count from 45, for Java 1.1 (JVMS §4.1). */
export function javaRelease({ classes }: Survey): number | undefined {
  let highest: number | undefined;
  for (const { major } of classes.values()) if (highest === undefined || major > highest) highest = major;
  return highest && Math.max(1, highest - 44);
}

/** OSGi Core §8.2. */
export function executionEnvironment(release: number): Clause {
  const version = release < 9 ? `1.${release}` : release;
  return clause('osgi.ee', { 'filter:': `(&(osgi.ee=${release === 1 ? 'JRE' : 'JavaSE'})(version=${version}))` });
}
