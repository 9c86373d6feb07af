// What publishing shares with -pom.
export { embeddedPoms, planPom, wantsPom, type MavenCoordinates } from './maven-coordinates';
export {
  artifactAt,
  dependencyOn,
  pomDependencies,
  pomXml,
  type PomContext,
  type PomDependency,
  type PomLibrary,
} from './pom';
export { SOURCES_FOLDER } from './sources';
