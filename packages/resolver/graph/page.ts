import { createHash } from 'node:crypto';
import { counted, escapeHtml } from '@nx-bnd/files';
import { formatVersion, type Resource } from '@nx-bnd/osgi';
import { append, uniqueBy } from '../collections';
import { nameIn, wanted } from '../explain/words';
import { isFragment, isInstallable } from '../matching';
import type { Problem, Solution, Wire } from '../model';
import { layersOf, reasonsFor } from './layout';
import STYLE from './page.css';
import SCRIPT from './script.txt';

/** With more, the boxes are smaller, and choosing one hides those that it has no wire with. */
const MOST_SHOWN_WHOLE = 30;
const LONGEST_WAY = 12;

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

/**
 * The wiring as one HTML page that loads nothing. The browser places the boxes, so they fit any window, and the script
 * draws the arrows between them. Wires to the system bundle are listed, but not drawn.
 */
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
  const reasons = reasonsFor(root, edges);
  const isLarge = resources.length > MOST_SHOWN_WHOLE;

  const link = (resource: Resource): string => `<a href="#${ids.get(resource)}">${name(resource)}</a>`;
  const node = (resource: Resource): string => {
    const needs = edges.filter(({ requirer }) => requirer === resource).map((it) => ids.get(it.resource));
    const kind = resource === root ? 'own' : isFragment(resource) ? 'fragment' : '';
    return (
      `<a href="#${ids.get(resource)}" data-id="${ids.get(resource)}" data-needs="${needs.join(' ')}" class="${kind}">` +
      `${escapeHtml(resource.symbolicName)} <small>${resource === root ? '-runrequires' : formatVersion(resource.version)}</small></a>`
    );
  };
  const way = (resource: Resource): string => {
    const steps: string[] = [];
    let user = reasons.get(resource);
    for (; user && steps.length < LONGEST_WAY; user = reasons.get(user)) steps.unshift(link(user));
    return steps.length === 0 ? '' : `<p class="way">Here through ${user ? '… → ' : ''}${steps.join(' → ')}</p>`;
  };
  const list = (kind: string, title: string, own: readonly Wire[], other: (wire: Wire) => Resource): string => {
    const byOther = new Map<Resource, string[]>();
    for (const wire of own) append(byOther, other(wire), `<dd>${escapeHtml(wanted(wire.requirement))}</dd>`);
    const items = [...byOther].map(([it, lines]) => `<dt>${link(it)}</dt>${[...new Set(lines)].join('')}`);
    return items.length === 0 ? '' : `<h3 class="${kind}">${title}</h3><dl>${items.join('')}</dl>`;
  };
  const section = (resource: Resource): string =>
    `<section id="${ids.get(resource)}"><h2>${name(resource)}</h2>${way(resource)}` +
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

  const layers = layersOf(root, resources, edges).map((layer) => `<div>${layer.map(node).join('')}</div>`);
  const scriptHash = createHash('sha256').update(SCRIPT).digest('base64');
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${scriptHash}'">
<title>Wiring of ${name(root)}</title>
<style>${STYLE}</style>
<header><h1>${name(root)}</h1><span>${counted(resources.filter(isInstallable).length, 'bundle')} on <a href="#${ids.get(system)}">${escapeHtml(system.symbolicName)}</a></span>
<label><input type="checkbox"${isLarge ? ' checked' : ''}> Only the chosen one's neighbours</label>
<input type="search" placeholder="Find a bundle" aria-label="Find a bundle"></header>
<main${isLarge ? ' class="large"' : ''}><nav aria-label="Bundles"><svg aria-hidden="true">
<marker id="arrow" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="8" markerHeight="8" markerUnits="userSpaceOnUse" orient="auto"><path d="M0,0L8,4L0,8z"/></marker><g></g></svg>
${layers.join('\n')}
<p hidden>No bundle has that in its name.</p></nav></main>
<aside><p>Each bundle lies above those that it needs, and a dashed box is a fragment. Choose a bundle to see its wires, and press Escape to see all again.</p>
${[...ids.keys()].map(section).join('\n')}
</aside>
<script>${SCRIPT}</script>
</html>
`;
}
