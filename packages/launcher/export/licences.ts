import { readFileSync } from 'node:fs';
import { collect, warning, type Report } from '@nx-bnd/diagnostics';
import { childNamed, childrenNamed, childText, parseXml, type XmlElement } from '@nx-bnd/files';
import { parseClauses } from '@nx-bnd/osgi';
import { leniently } from '@nx-bnd/project';
import type { Application } from '@nx-bnd/resolver';
import type { Part } from './parts';

/** CycloneDX's `license`: an SPDX identifier, or else a name. */
export interface Licence {
  readonly id?: string;
  readonly name?: string;
  readonly url?: string;
}

/** How manifests and POMs spell the licences whose identifier is certain. A bare "BSD" or "GPL" is not. */
const SPELLINGS: Readonly<Record<string, RegExp>> = {
  'Apache-2.0':
    /^(the )?apache(-| )?(software )?(licen[cs]e)?[ ,-]*(v(ersion)?\.? ?)?2(\.0)?$|apache\.org\/licenses\/LICENSE-2\.0/i,
  'EPL-1.0': /^(EPL|Eclipse Public License)[ ,-]*(v(ersion)?\.? ?)?1\.0$|eclipse\.org\/.*epl-v10/i,
  'EPL-2.0': /^(EPL|Eclipse Public License)[ ,-]*(v(ersion)?\.? ?)?2\.0$|eclipse\.org\/.*epl-(v20|2\.0)/i,
  MIT: /^(the )?MIT( licen[cs]e)?( \(MIT\))?$|opensource\.org\/licenses?\/mit(-license)?(\.\w+|\/)?$/i,
  'MPL-2.0': /^Mozilla Public License[ ,]*(v(ersion)?\.? ?)?2\.0$|mozilla\.org\/.*MPL\/2\.0/i,
};

const IDENTIFIERS = `0BSD AGPL-3.0-only AGPL-3.0-or-later BSD-2-Clause BSD-3-Clause CC0-1.0 CDDL-1.0 CDDL-1.1 EUPL-1.2
  GPL-2.0-only GPL-2.0-or-later GPL-3.0-only GPL-3.0-or-later ISC LGPL-2.1-only LGPL-2.1-or-later LGPL-3.0-only
  LGPL-3.0-or-later MIT-0 MPL-1.1 MPL-2.0 Unlicense UPL-1.0 Zlib`.split(/\s+/);

const MOST_PARENTS = 10;

const isUrl = (text: string): boolean => /^https?:\/\/[\w.~:/?#@!$&'()*+,;=%-]+$/.test(text);

function licence(name: string, link = ''): Licence {
  const url = [link, name].find(isUrl);
  const idOf = (text: string): string | undefined =>
    IDENTIFIERS.find((it) => text === it || text.endsWith(`opensource.org/licenses/${it}`)) ??
    Object.keys(SPELLINGS).find((it) => SPELLINGS[it].test(text));
  // The name of a dual licence may come with the link of one half.
  const id = idOf(name) ?? (/ (or|and|with) |\+/i.test(name) ? undefined : idOf(link));
  return { ...(id ? { id } : { name }), ...(url && { url }) };
}

/** OSGi Core 3.2.1.10. Many bundles leave a name that holds a comma unquoted. */
function inHeader(header: string): Licence[] {
  if (header.trim() === '<<EXTERNAL>>') return [];
  let found = [licence(header.trim())];
  const quoted = header.replace(/(^|,)\s*([^,;"]+, *Version [\d.]+)/gi, '$1"$2"');
  leniently(() => (found = parseClauses(quoted).map(({ name, params }) => licence(name, params.get('link')))));
  return found;
}

function inPom(pom: XmlElement): Licence[] {
  return childrenNamed(childNamed(pom, 'licenses'), 'license').flatMap((element) => {
    const [name, url] = [childText(element, 'name'), childText(element, 'url')];
    return name || url ? [licence((name || url)!.replace(/\s+/g, ' '), url)] : [];
  });
}

/** Those of the artifact's POM, or of the nearest parent that has any. */
async function inRepository(coordinate: string, { stock }: Application): Promise<Licence[]> {
  const fields = coordinate.split(':');
  let [group, artifact, version]: (string | undefined)[] = [fields[0], fields[1], fields.at(-1)];
  for (let depth = 0; group && artifact && version && depth <= MOST_PARENTS; depth++) {
    const [{ file }] = await stock.repositories.fetch([{ coordinate: `${group}:${artifact}:pom:${version}` }]);
    const pom = parseXml(readFileSync(file), file);
    if (inPom(pom).length > 0) return inPom(pom);
    const parent = childNamed(pom, 'parent');
    [group, artifact, version] = ['groupId', 'artifactId', 'version'].map((name) => childText(parent, name));
  }
  return [];
}

/** From `Bundle-License`, else from the POM in the JAR, else from the POM in the repository that `coordinate` came from. */
export async function licencesOf(
  { archive, name }: Part,
  { pom, coordinate }: { readonly pom?: XmlElement; readonly coordinate?: string },
  application: Application,
  report: Report,
): Promise<Licence[]> {
  const header = archive.manifest?.main.get('Bundle-License')?.trim();
  const declared = [header ? inHeader(header) : [], pom ? inPom(pom) : []].find((it) => it.length > 0);
  if (declared || coordinate === undefined) return declared ?? [];
  const { value, diagnostics } = await collect(() => inRepository(coordinate, application));
  if (value === undefined)
    report(
      warning('sbom-licence', `the bill of materials has no licence for ${name}, since its POM cannot be read`, {
        file: application.file,
        details: diagnostics.map(({ message }) => message),
        help: 'export once without --offline and --frozen, or put the POM into the repository',
      }),
    );
  return value ?? [];
}
