import { fail } from '@nx-bnd/diagnostics';
import type { MavenModule } from '@nx-bnd/project';

// A POM is edited as text, so that the rest of the user's file stays as it is.

/** Reads and writes POMs by their paths. */
export interface PomFiles {
  /** Every POM of the workspace. */
  readonly all: readonly string[];
  read(file: string): string;
  write(file: string, text: string): void;
}

/** An element with text alone, by its path from `<project>`. `holder` numbers the element around it. */
interface Leaf {
  readonly path: string;
  readonly holder: number;
  readonly start: number;
  readonly text: string;
}

function leavesOf(xml: string): Leaf[] {
  const leaves: Leaf[] = [];
  const open: { name: string; end: number }[] = [];
  for (const { 0: tag, 1: slash, 2: name, index } of xml.matchAll(
    /<!--[^]*?-->|<!\[CDATA\[[^]*?\]\]>|<(\/?)([^\s<>/?!]+)[^<>]*>/g,
  )) {
    if (name === undefined || tag.endsWith('/>')) continue;
    if (!slash) open.push({ name, end: index + tag.length });
    else if (open.length > 1) {
      const path = open
        .slice(1)
        .map((it) => it.name)
        .join('/');
      const { end } = open.pop()!;
      const content = xml.slice(end, index);
      const text = content.trim();
      if (!content.includes('<'))
        leaves.push({ path, holder: open.at(-1)!.end, start: end + content.indexOf(text), text });
    }
  }
  return leaves;
}

function replaced(xml: string, leaves: readonly Leaf[], text: string): string {
  const last = leaves.toSorted((left, right) => right.start - left.start);
  return last.reduce((all, leaf) => all.slice(0, leaf.start) + text + all.slice(leaf.start + leaf.text.length), xml);
}

/** Where a module's version is written: its own `<version>`, a parent's, or a property such as `revision`. */
export function versionSource(file: string, { parents }: MavenModule, files: PomFiles): { file: string; path: string } {
  const lineage = [file, ...parents.map((it) => it.file)];
  const first = (path: string): { file: string; path: string; text: string } | undefined =>
    lineage.flatMap((it) =>
      leavesOf(files.read(it))
        .filter((leaf) => leaf.path === path)
        .map(({ text }) => ({ file: it, path, text })),
    )[0];
  const version = first('version');
  const property = /^\$\{([^}]+)\}/.exec(version?.text ?? '')?.[1];
  const source = property === undefined ? version : first(`properties/${property}`);
  if (source !== undefined && !source.text.includes('${')) return source;
  return fail('version-not-editable', 'nx release cannot change this version, because no POM here spells it out', {
    file,
    help: 'write it in <version>, or in a property that <version> starts with',
  });
}

/** Sets the version, and every `<parent>` and `<dependency>` that names the old one. Returns the files that it changed. */
export function writeVersion(file: string, module: MavenModule, version: string, files: PomFiles): string[] {
  const source = versionSource(file, module, files);
  const changed = new Set<string>();
  const edit = (pom: string, select: (leaves: Leaf[]) => Leaf[]): void => {
    const xml = files.read(pom);
    const text = replaced(xml, select(leavesOf(xml)), version);
    if (text === xml) return;
    files.write(pom, text);
    changed.add(pom);
  };
  edit(source.file, (leaves) => leaves.filter(({ path }) => path === source.path));
  const owner = module.parents.findIndex((it) => it.file === source.file);
  const raised = [module, ...module.parents.slice(0, owner + 1)].map(({ coordinate }) => coordinate);
  const namesRaised = (leaf: Leaf, leaves: readonly Leaf[]): boolean => {
    const part = (name: string): string | undefined =>
      leaves.find(({ holder, path }) => holder === leaf.holder && path.endsWith(`/${name}`))?.text;
    return raised.some(
      (it) =>
        it.version === leaf.text &&
        it.artifact === part('artifactId') &&
        [it.group, '${project.groupId}'].includes(part('groupId') ?? ''),
    );
  };
  for (const pom of files.all)
    edit(pom, (leaves) =>
      leaves.filter((it) => /(^parent|\/dependency)\/version$/.test(it.path) && namesRaised(it, leaves)),
    );
  return [...changed];
}

/** A POM for a repository, where Maven's "CI friendly" versions would mean nothing. */
export function withVersionsFilledIn(xml: string, { properties }: MavenModule): string {
  const fill = (text: string): string =>
    text.replace(/\$\{(revision|sha1|changelist)\}/g, (_, name: string) => properties.get(name) ?? '');
  const versions = leavesOf(xml).filter(({ path, text }) => /(^|\/)version$/.test(path) && fill(text) !== text);
  return versions.toReversed().reduce((all, leaf) => replaced(all, [leaf], fill(leaf.text)), xml);
}
