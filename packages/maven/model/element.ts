import { readFileSync } from 'node:fs';
import { fail, type Place } from '@nx-bnd/diagnostics';
import type { XmlElement } from '@nx-bnd/files';
import type { PomElement } from '@nx-bnd/project';
import { scanTree } from '@nx-bnd/repository';

type Maybe = PomElement | undefined;

export function element(name: string, content: string | readonly PomElement[], place?: Place): PomElement {
  const [text, children] = typeof content === 'string' ? [content, []] : ['', content];
  return { name, text, children, attributes: {}, place };
}

/** The element at a path such as `build/finalName`. */
export function find(parent: Maybe, path: string): Maybe {
  let found = parent;
  for (const name of path.split('/')) found = found?.children.find((it) => it.name === name);
  return found;
}

/** Undefined also where the element is empty, which Maven takes for not set. */
export function textAt(parent: Maybe, path: string): string | undefined {
  return find(parent, path)?.text || undefined;
}

export function itemsAt(parent: Maybe, path: string): readonly PomElement[] {
  return find(parent, path)?.children ?? [];
}

/** A list, written as elements or with commas. */
export function textsAt(parent: Maybe, path: string): string[] {
  const list = find(parent, path);
  const texts = list?.children.length ? list.children.map(({ text }) => text) : (list?.text.split(',') ?? []);
  return texts.map((it) => it.trim()).filter(Boolean);
}

export function flagAt(parent: Maybe, path: string, fallback = false): boolean {
  const text = textAt(parent, path);
  return text === undefined ? fallback : text.toLowerCase() === 'true';
}

/** `parent` with what `change` makes of the child at `path`, which is given an empty one if there is none. */
export function changed(parent: PomElement, path: string, change: (child: PomElement) => PomElement): PomElement {
  const [name, ...rest] = path.split('/');
  const old = find(parent, name);
  const given = old ?? element(name, '', parent.place);
  const child = rest.length > 0 ? changed(given, rest.join('/'), change) : change(given);
  const children = old ? parent.children.map((it) => (it === old ? child : it)) : [...parent.children, child];
  return { ...parent, children };
}

export function without(parent: PomElement, names: readonly string[]): PomElement {
  return { ...parent, children: parent.children.filter(({ name }) => !names.includes(name)) };
}

/** Counting lines is slow, and few are ever asked for. */
class LazyPlace {
  private known?: number;

  constructor(
    readonly file: string,
    private readonly source: XmlElement,
  ) {}

  get line(): number {
    return (this.known ??= this.source.line);
  }
}

/** The place as a plain object, which can be spread. */
export function placeOf(found: Maybe): Place {
  return { file: found?.place?.file, line: found?.place?.line };
}

function toElement(source: XmlElement, file: string): PomElement {
  const { name, attributes } = source;
  const text = source.text.includes('\r') ? source.text.replace(/\r\n?/g, '\n') : source.text;
  const children = source.children.map((it) => toElement(it, file));
  return { name, attributes, text, children, place: new LazyPlace(file, source) };
}

export function readElements(file: string): PomElement {
  return toElement(scanTree(readFileSync(file), file), file);
}

export function readPomFile(file: string): PomElement {
  const root = readElements(file);
  if (root.name !== 'project')
    fail('pom-invalid', `${file} is not a POM: it starts with <${root.name}>`, {
      ...placeOf(root),
      help: 'its root must be <project>',
    });
  return root;
}
