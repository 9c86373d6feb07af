import type { PomElement } from '@nx-bnd/project';
import { changed, element, find, flagAt, itemsAt, textAt, without } from './element';

// The rules of Maven's "POM Reference" and "Model Builder".

/** A profile adds to the lists that a child replaces. */
type Mode = 'inherit' | 'profile';

export function pluginKey(plugin: PomElement): string {
  return `${textAt(plugin, 'groupId') ?? 'org.apache.maven.plugins'}:${textAt(plugin, 'artifactId')}`;
}

export function dependencyKey(dependency: PomElement): string {
  const part = (name: string): string => textAt(dependency, name) ?? (name === 'type' ? 'jar' : '');
  return ['groupId', 'artifactId', 'type', 'classifier'].map(part).join(':');
}

export function idOf(item: PomElement): string {
  return textAt(item, 'id') ?? 'default';
}

/** A plugin's configuration: element by element, unless `combine.self` or `combine.children` says otherwise. */
export function mergeConfiguration(weak: PomElement | undefined, strong: PomElement): PomElement {
  if (weak === undefined || strong.attributes['combine.self'] === 'override') return strong;
  const attributes = { ...weak.attributes, ...strong.attributes };
  const { text, place } = strong.text === '' && weak.text !== '' ? weak : strong;
  const merged = { name: strong.name, attributes, text, place };
  if (attributes['combine.children'] === 'append')
    return { ...merged, children: [...weak.children, ...strong.children] };
  const unpaired = [...weak.children];
  const own = strong.children.flatMap((child) => {
    const index = unpaired.findIndex(({ name }) => name === child.name);
    const counterpart = index < 0 ? undefined : unpaired.splice(index, 1)[0];
    return child.attributes['combine.self'] === 'remove' ? [] : [mergeConfiguration(counterpart, child)];
  });
  return { ...merged, children: [...own, ...unpaired.filter(({ name }) => !find(strong, name))] };
}

type Rule = (weak: PomElement, strong: PomElement, mode: Mode) => readonly PomElement[];

function byKey(keyOf: (item: PomElement) => string, merges: boolean): Rule {
  return (weak, strong, mode) => {
    const items = new Map(weak.children.map((it) => [keyOf(it), it]));
    for (const item of strong.children) {
      const earlier = merges ? items.get(keyOf(item)) : undefined;
      items.set(keyOf(item), earlier ? merge(earlier, item, mode) : item);
    }
    return [...items.values()];
  };
}

/** A child's own come before those that it inherits. */
function ownFirst(keyOf: (item: PomElement) => string): Rule {
  return (weak, strong, mode) => {
    if (mode === 'profile') return byKey(keyOf, false)(weak, strong, mode);
    const own = new Set(strong.children.map(keyOf));
    return [...strong.children, ...weak.children.filter((it) => !own.has(keyOf(it)))];
  };
}

const replaced: Rule = (weak, strong) => (strong.children.length > 0 ? strong : weak).children;
const replacedOrAdded: Rule = (weak, strong, mode) =>
  mode === 'profile' ? [...weak.children, ...strong.children] : replaced(weak, strong, mode);
const united = byKey(({ text }) => text, false);

const RULES = new Map<string, Rule>([
  ['properties', byKey(({ name }) => name, false)],
  ['plugins', byKey(pluginKey, true)],
  ['executions', byKey(idOf, true)],
  ['extensions', byKey(pluginKey, false)],
  ['dependencies', ownFirst(dependencyKey)],
  ['repositories', ownFirst(idOf)],
  ...['goals', 'filters', 'modules'].map((name): [string, Rule] => [name, united]),
  ...['resources', 'testResources'].map((name): [string, Rule] => [name, replacedOrAdded]),
  ...`licenses developers contributors mailingLists organization issueManagement ciManagement repository
    snapshotRepository site`
    .split(/\s+/)
    .map((name): [string, Rule] => [name, replaced]),
]);

export function merge(weak: PomElement, strong: PomElement, mode: Mode = 'inherit'): PomElement {
  if (strong.name === 'configuration') return mergeConfiguration(weak, strong);
  if (weak.children.length === 0) return strong;
  const rule = RULES.get(strong.name) ?? byKey(({ name }) => name, true);
  return { ...strong, children: rule(weak, strong, mode) };
}

const NOT_INHERITED = ['parent', 'artifactId', 'name', 'packaging', 'modules', 'prerequisites'];
const EXTENDED_URLS = ['url', 'scm/url', 'scm/connection', 'scm/developerConnection'];

function inheritedPlugins(plugins: PomElement): PomElement {
  const children = plugins.children.flatMap((plugin) => {
    const isInherited = flagAt(plugin, 'inherited', true);
    const all = itemsAt(plugin, 'executions');
    const executions = all.filter((it) => flagAt(it, 'inherited', isInherited));
    if (isInherited && executions.length === all.length) return [plugin];
    if (!isInherited && all.length === 0) return [];
    const kept = isInherited ? plugin : without(plugin, ['configuration', 'inherited']);
    return [changed(kept, 'executions', (it) => ({ ...it, children: executions }))];
  });
  return { ...plugins, children };
}

const bequests = new WeakMap<PomElement, PomElement>();

/** What a POM passes on to every child. */
function bequestOf(parent: PomElement): PomElement {
  let bequest = bequests.get(parent);
  if (bequest === undefined) {
    bequest = without(parent, NOT_INHERITED);
    for (const path of ['build/plugins', 'build/pluginManagement/plugins'])
      bequest = changed(bequest, path, inheritedPlugins);
    bequests.set(parent, bequest);
  }
  return bequest;
}

export function inherit(parent: PomElement, child: PomElement): PomElement {
  let bequest = bequestOf(parent);
  const folder = textAt(child, 'properties/project.directory') ?? textAt(child, 'artifactId');
  for (const path of EXTENDED_URLS.filter((it) => textAt(bequest, it))) {
    const [holder, attribute] = path === 'url' ? [parent, 'project.url'] : [find(parent, 'scm')!, path];
    if (holder.attributes[`child.${attribute.replace('/', '.')}.inherit.append.path`] === 'false') continue;
    const extended = (url: string): string => (url.endsWith('/') ? `${url}${folder}/` : `${url}/${folder}`);
    bequest = changed(bequest, path, (it) => ({ ...it, text: extended(it.text) }));
  }
  const merged = merge(bequest, child);
  // A child goes by what its <parent> says, which may be written otherwise in the parent itself.
  const stated = ['groupId', 'version'].flatMap((it) => (find(child, it) ? [] : (find(child, `parent/${it}`) ?? [])));
  return { ...merge(merged, element('project', stated)), attributes: { ...parent.attributes, ...child.attributes } };
}
