import { bytesEntry, type Entry } from '@nx-bnd/archive';
import { error, warning } from '@nx-bnd/diagnostics';
import type { PlacedClause } from '@nx-bnd/instructions';
import type { Context } from '../context';
import { providersIn, SERVICES_FOLDER, type ServiceFile } from './service-file';

const NAMESPACE = 'osgi.serviceloader';
const CLASS_NAME = /^[\w$\xa1-\uffff]+(\.[\w$\xa1-\uffff]+)*$/;

/** The classes that `osgi.serviceloader` capabilities register, by service (OSGi Compendium §133.4). */
function registrations(
  { report }: Context,
  capabilities: readonly PlacedClause[],
  files: ReadonlyMap<string, ServiceFile>,
): Map<string, string[]> {
  const registered = new Map<string, string[]>();
  const loaderCapabilities = capabilities.filter(({ name }) => name === NAMESPACE);
  for (const capability of loaderCapabilities) {
    const [service = '', provider] = [capability.params.get(NAMESPACE), capability.params.get('register:')];
    if (provider === undefined) continue;
    if (CLASS_NAME.test(service) && (provider === '' || CLASS_NAME.test(provider)))
      registered.set(service, [...(registered.get(service) ?? []), provider].filter(Boolean));
    else
      report(
        error(
          'service-capability',
          `a capability registers "${provider}" as "${service}", which are not two class names`,
          {
            ...capability.place,
            help: `write ${NAMESPACE};${NAMESPACE}=a.b.Service;register:=a.b.Provider`,
            phrase: 'register: directive not a fully qualified Java name',
          },
        ),
      );
  }
  for (const capability of loaderCapabilities) {
    const service = capability.params.get(NAMESPACE) ?? '';
    if (capability.params.has('register:') || registered.has(service) || files.has(service)) continue;
    report(
      warning('service-capability', `a capability offers ${service}, but there is no ${SERVICES_FOLDER}${service}`, {
        ...capability.place,
        help: 'add that file, or name the provider with register:=',
        phrase: `${NAMESPACE} capability found with no 'register:' directive`,
      }),
    );
  }
  return registered;
}

/**
 * The service files that are new or differ: each lists the providers that capabilities register, and is plain UTF-8,
 * which is all that `ServiceLoader` reads.
 */
export function serviceEntries(
  context: Context,
  capabilities: readonly PlacedClause[],
  files: ReadonlyMap<string, ServiceFile>,
): Map<string, Entry> {
  const registered = registrations(context, capabilities, files);
  const entries = new Map<string, Entry>();
  for (const service of new Set([...files.keys(), ...registered.keys()])) {
    const file = files.get(service);
    const added = [...(registered.get(service) ?? [])];
    for (const listed of file ? providersIn(file) : [])
      if (added.includes(listed)) added.splice(added.indexOf(listed), 1);
    if (file && added.length === 0 && !needsRecoding(file)) continue;
    const { text = '', lineEnd = '\n' } = file ?? {};
    const gap = added.length > 0 && /[^\r\n]$/.test(text) ? lineEnd : '';
    const content = text + gap + added.map((provider) => provider + lineEnd).join('');
    entries.set(SERVICES_FOLDER + service, bytesEntry(content, file?.entry.origin ?? `the providers of ${service}`));
  }
  return entries;
}

/** Other tools keep files of their own in this folder, so only a list of classes is touched. */
function needsRecoding(file: ServiceFile): boolean {
  return (file.encoding !== 'utf-8' || file.byteOrderMark) && providersIn(file).every((name) => CLASS_NAME.test(name));
}
