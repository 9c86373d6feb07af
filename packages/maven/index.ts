export { ModuleFiles, type ResolvedDependency, type Resolver } from './jar/module-files';
export { makeModuleJars, type ModuleJar } from './jar/module-jars';
export { itemsAt, textAt } from './model/element';
export { describeModule, type ModuleDescription } from './plan/describe';
export { Reactor, type ReactorRequest } from './reactor';
export { MavenRuns } from './run/maven-runs';
export { setUpTests, type TestSetup } from './jar/test-setup';
export { runScopes } from './plan/run-scopes';
export { versionSource, withVersionsFilledIn, writeVersion, type PomFiles } from './release';
