const words = (text: string): string[] => text.trim().split(/\s+/);

/** Every instruction of bnd 7.4 is in one of these lists. docs/instructions.md describes each, and a test compares. */
const SUPPORTED = `
  -augment -baseline -baselineincludezeromajor -baselinerepo -buildpath -buildrepo -bundleannotations -check -classpath
  -compression -conditionalpackage -conduit -connection-log -connection-settings -consumer-policy -contract -define-contract
  -dependson -diffignore -diffpackages -digests -distro -donotcopy -dsannotations -dsannotations-options -eeprofile
  -export -export-apiguardian -exportcontents -failok -fixupmessages -generate -groupid -include -includepackage
  -includeresource -init -invalidfilenames -jpms-module-info -jpms-module-info-options -jpms-multi-release -library -manifest
  -manifest-name -maven-dependencies -maven-release -maven-scope -metainf-services -metatypeannotations
  -metatypeannotations-options -namesection -nobundles -noclassforname -nodefaultversion -noee -noextraheaders
  -noimportjava -nojunit -nojunitosgi -nomanifest -noproxyinterfaces -nosubstitution -nouses -output -outputmask
  -pedantic -plugin -pluginpath -pom -prepare -preprocessmatchers -privatepackage -profile -provider-policy -releaserepo -removeheaders
  -reproducible -require-bnd -resolve -resourceonly -runblacklist -runbuilds -runbundles -runee -runenv -runfw -runjdb
  -runkeep -runlibraries -runoptions -runpath -runprogramargs -runproperties -runprovidedcapabilities -runrepos -runrequires
  -runstartlevel -runstorage -runsystemcapabilities -runsystempackages -runtimeout -runtrace -runvm -sign -snapshot -sourcepath
  -sources -standalone -strict -sub -tester -testpackages -testpath -testunresolved -undertest -wab -wablib`;

/** They change no bundle: they concern bnd's IDE, its Gradle plugin, its launcher or its own reports. */
const IGNORED = `
  -bnd-driver -builderignore -buildtool -bumppolicy -deploy -deployrepo -executable -exportreport
  -exporttype -gestalt -javaagent -launcher -nobuildincache -noparallel -package -packageinfotype 
  -propertyconflicts -rebuildtriggerpolicy -remoteworkspace -reportconfig -reportnewer -resolvedebug -runframework
  -runframeworkrestart -runnoreferences -runremote -savemanifest -systemproperties
  -testcontinuous -testsources -workingset -workspace-templates -x-overwritestrategy`;

/** A project's bundle that needs one of these is left to real bnd. */
const LEFT_TO_BND = '-cdiannotations -make -upto Bundle-Includes';

/** They would change the result, so they are errors. Each has what to do instead. */
export const REFUSED_INSTRUCTIONS: Readonly<Record<string, string>> = {
  '-extension': 'remove it: Java extensions of bnd cannot run here',
};

/** They have no effect on a bundle, but whoever wrote them expects one. Each has what to do instead. */
export const WARNED_INSTRUCTIONS: Readonly<Record<string, string>> = {
  '-buildpackages': 'name the bundles in -buildpath',
  '-metatype': 'use the standard annotations of org.osgi.service.metatype.annotations',
  '-stalecheck': 'make the files with -generate, which knows when they are stale',
  '-versionpolicy': 'use -consumer-policy and -provider-policy',
};

export type Support = 'supported' | 'bnd' | 'ignored' | 'warned' | 'refused';

let catalog: ReadonlyMap<string, Support> | undefined;

export function instructionCatalog(): ReadonlyMap<string, Support> {
  return (catalog ??= new Map<string, Support>([
    ...words(SUPPORTED).map((name) => [name, 'supported'] as const),
    ...words(LEFT_TO_BND).map((name) => [name, 'bnd'] as const),
    ...words(IGNORED).map((name) => [name, 'ignored'] as const),
    ...Object.keys(WARNED_INSTRUCTIONS).map((name) => [name, 'warned'] as const),
    ...Object.keys(REFUSED_INSTRUCTIONS).map((name) => [name, 'refused'] as const),
  ]));
}

/** Those of OSGi Core §3.2.1 and the Compendium, the JAR specification and bnd. */
const HEADERS = `
  Automatic-Module-Name Bundle-ActivationPolicy Bundle-Activator Bundle-Blueprint Bundle-Category Bundle-ClassPath
  Bundle-ContactAddress Bundle-Contributors Bundle-Copyright Bundle-Description Bundle-Developers Bundle-DocURL
  Bundle-Icon Bundle-License Bundle-Localization Bundle-ManifestVersion Bundle-Name Bundle-NativeCode
  Bundle-RequiredExecutionEnvironment Bundle-SCM Bundle-SymbolicName Bundle-UpdateLocation Bundle-Vendor
  Bundle-Version Conditional-Package DynamicImport-Package Export-Package Export-Service Fragment-Host Ignore-Package
  Import-Package Import-Service Include-Resource Main-Class Meta-Persistence Multi-Release Private-Package
  Provide-Capability Require-Bundle Require-Capability Service-Component Test-Cases Web-ContextPath`;

let headers: ReadonlyMap<string, string> | undefined;

/** The well-known headers, by their names in lower case. */
export function knownHeaders(): ReadonlyMap<string, string> {
  return (headers ??= new Map(words(HEADERS).map((name) => [name.toLowerCase(), name])));
}

/** The repositories that nx-bnd reads, and the plugins that serve only bnd's other tools or that it has built in. */
const PLUGINS = `
  BndPomRepository FileRepo FixedIndexedRepo LocalIndexedRepo MavenBndRepository OSGiRepository P2Repository
  AntPlugin EclipsePlugin GitPlugin GradlePlugin MavenPlugin
  DSAnnotations MetatypeAnnotations JartoolSigner SPIDescriptorGenerator`;

/** Any other `-plugin` is Java code that may change a bundle, or a repository that may hold a newer one. */
export function isKnownPlugin(className: string): boolean {
  return className.startsWith('aQute.') && words(PLUGINS).includes(className.slice(className.lastIndexOf('.') + 1));
}
