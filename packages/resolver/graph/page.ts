import { createHash } from 'node:crypto';
import { escapeHtml } from '@nx-bnd/files';
import { formatVersion, type Resource } from '@nx-bnd/osgi';
import { append, uniqueBy } from '../collections';
import { nameIn, wanted } from '../explain/words';
import { isFragment, isInstallable } from '../matching';
import type { Problem, Solution, Wire } from '../model';
import { BOX_HEIGHT, curve, layOut, shortName, type Box } from './layout';
import STYLE from './page.css';
import SCRIPT from './script.txt';

/** bnd's indexes give each Java release of a multi-release JAR a resource of its own. Here they are one bundle. */
function withoutReleases({ resources, wires }: Solution): Pick<Solution, 'resources' | 'wires'> {
  const links = wires.filter(({ requirement }) => requirement.namespace === 'bnd.multirelease');
  const owners = new Map(links.map(({ resource, requirer }) => [resource, requirer]));
  const whole = (part: Resource): Resource => owners.get(part) ?? part;
  return {
    resources: resources.filter((resource) => !owners.has(resource)),
    wires: wires.map((wire) => ({ ...wire, requirer: whole(wire.requirer), resource: whole(wire.resource) })),
  };
}

/** The wiring as one HTML page that loads nothing. Wires to the system bundle are listed, but not drawn. */
export function wiringPage(problem: Problem, solution: Solution): string {
  const { resources, wires } = withoutReleases(solution);
  const { root, system } = problem;
  const ids = new Map([root, system, ...resources].map((resource, index) => [resource, `b${index}`]));
  const name = (resource: Resource): string => escapeHtml(nameIn(problem, resource));
  const outer = wires.filter(({ requirer, resource }) => requirer !== resource);
  const edges = uniqueBy(
    outer.filter(({ resource }) => resource !== system),
    (it) => `${ids.get(it.requirer)} ${ids.get(it.resource)}`,
  );
  const { boxes, width, height } = layOut(root, resources, edges);

  const edge = ({ requirer, resource }: Wire): string =>
    `<path data-from="${ids.get(requirer)}" data-to="${ids.get(resource)}" marker-end="url(#arrow)" d="${curve(boxes.get(requirer)!, boxes.get(resource)!)}"/>`;
  const node = ([resource, { x, y, width }]: [Resource, Box]): string =>
    `<a href="#${ids.get(resource)}" data-id="${ids.get(resource)}" class="${resource === root ? 'own' : isFragment(resource) ? 'fragment' : ''}">` +
    `<title>${name(resource)}</title><rect x="${x}" y="${y}" width="${width}" height="${BOX_HEIGHT}" rx="6"/>` +
    `<text x="${x + 10}" y="${y + 17}">${escapeHtml(shortName(resource))}</text>` +
    `<text x="${x + 10}" y="${y + 32}">${resource === root ? '-runrequires' : formatVersion(resource.version)}</text></a>`;
  const list = (kind: string, title: string, own: readonly Wire[], other: (wire: Wire) => Resource): string => {
    const byOther = new Map<Resource, string[]>();
    for (const wire of own) append(byOther, other(wire), `<dd>${escapeHtml(wanted(wire.requirement))}</dd>`);
    const items = [...byOther].map(
      ([it, lines]) => `<dt><a href="#${ids.get(it)}">${name(it)}</a></dt>${[...new Set(lines)].join('')}`,
    );
    return items.length === 0 ? '' : `<h3 class="${kind}">${title}</h3><dl>${items.join('')}</dl>`;
  };
  const section = (resource: Resource): string =>
    `<section id="${ids.get(resource)}"><h2>${name(resource)}</h2>` +
    list(
      'needs',
      'Needs',
      outer.filter((wire) => wire.requirer === resource),
      (wire) => wire.resource,
    ) +
    list(
      'serves',
      'Is needed by',
      outer.filter((wire) => wire.resource === resource),
      (wire) => wire.requirer,
    ) +
    '</section>';

  const scriptHash = createHash('sha256').update(SCRIPT).digest('base64');
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${scriptHash}'">
<title>Wiring of ${name(root)}</title>
<style>${STYLE}</style>
<header><h1>${name(root)}</h1><span>${resources.filter(isInstallable).length} bundles on <a href="#${ids.get(system)}">${escapeHtml(system.symbolicName)}</a></span>
<input type="search" placeholder="Find a bundle" aria-label="Find a bundle"></header>
<main><svg width="${width}" height="${height}" >
<marker id="arrow" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="8" markerHeight="8" markerUnits="userSpaceOnUse" orient="auto"><path d="M0,0L8,4L0,8z"/></marker>
${edges.map(edge).join('\n')}
${[...boxes].map(node).join('\n')}
</svg></main>
<aside><p>Each arrow points at what a bundle needs, and a dashed box is a fragment. Choose a bundle to see its wires.</p>
${[...ids.keys()].map(section).join('\n')}
</aside>
<script>${SCRIPT}</script>
</html>
`;
}
