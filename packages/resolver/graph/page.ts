import { createHash } from 'node:crypto';
import { escapeHtml } from '@nx-bnd/files';
import { formatVersion, type Resource } from '@nx-bnd/osgi';
import { append, uniqueBy } from '../collections';
import { nameIn, wanted } from '../explain/words';
import { isFragment, isInstallable } from '../matching';
import type { Problem, Solution, Wire } from '../model';
import { rowsOf } from './layout';
import STYLE from './page.css';
import SCRIPT from './script.txt';

const BOX = { height: 40, gap: 18, rowGap: 48, letter: 7.3, longestName: 44 };

interface Box {
  /** The middle of its top. */
  readonly x: number;
  readonly y: number;
  readonly width: number;
}

function shortName({ symbolicName }: Resource): string {
  return symbolicName.length > BOX.longestName ? `…${symbolicName.slice(1 - BOX.longestName)}` : symbolicName;
}

function place(rows: readonly Resource[][]): { boxes: Map<Resource, Box>; width: number; height: number } {
  const widthOf = (it: Resource): number =>
    Math.ceil(Math.max(shortName(it).length, formatVersion(it.version).length) * BOX.letter) + 20;
  const rowWidth = (row: readonly Resource[]): number => row.reduce((sum, it) => sum + widthOf(it) + BOX.gap, BOX.gap);
  const width = Math.max(...rows.map(rowWidth));
  const boxes = new Map<Resource, Box>();
  rows.forEach((row, depth) => {
    let left = (width - rowWidth(row)) / 2 + BOX.gap;
    for (const resource of row) {
      boxes.set(resource, {
        x: left + widthOf(resource) / 2,
        y: BOX.gap + depth * (BOX.height + BOX.rowGap),
        width: widthOf(resource),
      });
      left += widthOf(resource) + BOX.gap;
    }
  });
  return { boxes, width: width + 2 * BOX.rowGap, height: rows.length * (BOX.height + BOX.rowGap) };
}

/** An edge that skips rows swings out, or else it would hide behind the boxes in between. */
function curve(from: Box, to: Box): string {
  const [top, bend] = [from.y + BOX.height, BOX.rowGap * 0.7];
  const isDirect = to.y - top === BOX.rowGap;
  const swing = isDirect ? 0 : (to.x < from.x ? -1 : 1) * Math.max(from.width, to.width) * 0.8;
  return `M${from.x},${top}C${from.x + swing},${top + bend} ${to.x + swing},${to.y - bend} ${to.x},${to.y}`;
}

/** The wiring as one HTML page that loads nothing. Wires to the system bundle are listed, but not drawn. */
export function wiringPage(problem: Problem, { resources, wires }: Solution): string {
  const { root, system } = problem;
  const ids = new Map([root, system, ...resources].map((resource, index) => [resource, `b${index}`]));
  const name = (resource: Resource): string => escapeHtml(nameIn(problem, resource));
  const outer = wires.filter(({ requirer, resource }) => requirer !== resource);
  const edges = uniqueBy(
    outer.filter(({ resource }) => resource !== system),
    (it) => `${ids.get(it.requirer)} ${ids.get(it.resource)}`,
  );
  const { boxes, width, height } = place(rowsOf(root, resources, edges));

  const edge = ({ requirer, resource }: Wire): string =>
    `<path data-from="${ids.get(requirer)}" data-to="${ids.get(resource)}" marker-end="url(#arrow)" d="${curve(boxes.get(requirer)!, boxes.get(resource)!)}"/>`;
  const node = ([resource, { x, y, width }]: [Resource, Box]): string =>
    `<a href="#${ids.get(resource)}" data-id="${ids.get(resource)}" class="${resource === root ? 'own' : isFragment(resource) ? 'fragment' : ''}">` +
    `<title>${name(resource)}</title><rect x="${x - width / 2}" y="${y}" width="${width}" height="${BOX.height}" rx="6"/>` +
    `<text x="${x}" y="${y + 17}">${escapeHtml(shortName(resource))}</text>` +
    `<text x="${x}" y="${y + 32}">${resource === root ? '-runrequires' : formatVersion(resource.version)}</text></a>`;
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
<main><svg width="${width}" height="${height}" viewBox="${-BOX.rowGap} 0 ${width} ${height}">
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
