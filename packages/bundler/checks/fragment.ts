import { error, warning } from '@nx-bnd/diagnostics';
import { headerOf } from '../classpath';
import { checkDirectives, checkRange, clausesOf, type Subject } from './check';

const IDENTITY_DIRECTIVES = {
  'singleton:': ['true', 'false'],
  'fragment-attachment:': ['always', 'never', 'resolve-time'],
  'mandatory:': [],
  'blueprint.graceperiod:': [],
  'blueprint.timeout:': [],
  'blueprint.aries.xml-validation:': [],
};

/** What a framework refuses in an extension bundle (OSGi Core §3.15.1). */
const NOT_FOR_EXTENSIONS = ['Require-Bundle', 'Bundle-NativeCode', 'DynamicImport-Package', 'Bundle-Activator'];

/** OSGi Core §3.6.2, §3.14.1 and §3.15. */
export function checkFragment(subject: Subject): void {
  const { draft, build, report } = subject;
  const [identity] = clausesOf(subject, 'Bundle-SymbolicName');
  if (identity) checkDirectives(identity, 'Bundle-SymbolicName', IDENTITY_DIRECTIVES, report);
  const [host, second] = clausesOf(subject, 'Fragment-Host');
  if (host === undefined) return;
  const { name, params, place } = host;
  checkRange(host, 'Fragment-Host', 'bundle-version', report);
  checkDirectives(host, 'Fragment-Host', { 'extension:': ['framework', 'bootclasspath'] }, report);
  if (second)
    report(
      error('fragment', 'Fragment-Host names more than one bundle', {
        ...place,
        help: 'a fragment has one host; a version range must be in quotes',
      }),
    );
  if (name === identity?.name)
    report(
      error('fragment', 'a fragment cannot be its own host', { ...place, help: 'name the bundle that it attaches to' }),
    );

  const hostJar = build.classpath.archives.find(
    (archive) => headerOf(archive, 'Bundle-SymbolicName')[0]?.name === name,
  );
  const isFramework =
    name === 'system.bundle' || hostJar?.entries.has('META-INF/services/org.osgi.framework.launch.FrameworkFactory');
  if (params.has('extension:') && hostJar && !isFramework)
    report(
      error('fragment', `extension:= is only for fragments of the framework, and ${name} is none`, {
        ...place,
        help: 'remove the directive, or use the host system.bundle',
      }),
    );
  if (params.get('extension:') === 'bootclasspath')
    report(
      warning('fragment', 'frameworks since OSGi Core 7 refuse extension:=bootclasspath', {
        ...place,
        help: 'use extension:=framework',
      }),
    );
  if (hostJar?.manifest?.main.has('Fragment-Host'))
    report(
      error('fragment', `the host ${name} is a fragment itself, and so offers no place to attach`, {
        ...place,
        help: "name that fragment's host",
      }),
    );
  if (hostJar && headerOf(hostJar, 'Bundle-SymbolicName')[0].params.get('fragment-attachment:') === 'never')
    report(
      warning('fragment', `the host ${name} has fragment-attachment:=never, so this fragment cannot attach`, {
        ...place,
        help: 'remove that directive from the host',
      }),
    );
  if (identity?.params.has('fragment-attachment:'))
    report(
      warning('fragment', 'fragment-attachment:= has no effect on a fragment, which cannot be a host', {
        ...identity.place,
        help: 'move it to the host',
      }),
    );

  const isExtension = isFramework || params.has('extension:');
  for (const header of (isExtension ? NOT_FOR_EXTENSIONS : ['Bundle-Activator']).filter((it) => draft.main.has(it)))
    report(
      warning(
        'fragment',
        isExtension
          ? `a framework extension cannot have ${header}`
          : `a fragment is never started, so ${header} has no effect`,
        {
          ...subject.placeOf(header),
          help: isExtension && header === 'Bundle-Activator' ? 'use ExtensionBundle-Activator' : 'remove the header',
        },
      ),
    );
}
