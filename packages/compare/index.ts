export { compareArchives, compareEntries } from './archives';
export type { CompareOptions, Difference } from './facts';
export { compareJars, type JarComparison } from './jars';
export { compareManifests, isStampHeader } from './manifests';
export { compareXml } from './xml';
