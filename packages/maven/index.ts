export { ModuleFiles, type ResolvedDependency, type Resolver } from './jar/module-files';
export { makeModuleJars, type ModuleJar } from './jar/module-jars';
export { itemsAt, textAt, textsAt } from './model/element';
export { describeModule, type ModuleDescription } from './plan/describe';
export { Reactor, type ReactorRequest } from './reactor';
export { MavenRuns } from './run/maven-runs';
