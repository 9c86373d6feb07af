import { dirname, join } from 'node:path';
import { childNamed, childrenNamed, childText, isFolder, isInside, type XmlElement } from '@nx-bnd/files';
import { resolvePath } from '@nx-bnd/instructions';
import type { QualifierRule } from '@nx-bnd/project';
import type { ProjectFiles, PropertiesFile } from './project-files';

const POM = 'pom.xml';

interface Inherited extends QualifierRule {
  readonly excludedResources: readonly string[];
}

const TYCHO_DEFAULTS: Inherited = { format: 'yyyyMMddHHmm', ignored: [], excludedResources: [] };

/** Parents that are published only as snapshots, so that no checkout has them, and what they set. */
const KNOWN_PARENTS: ReadonlyMap<string, Inherited> = new Map([
  [
    'eclipse-platform-parent',
    { format: "'v'yyyyMMdd-HHmm", ignored: [POM, 'README.md'], excludedResources: ['**/package.html'] },
  ],
]);

interface Pom {
  readonly file: string;
  readonly root: XmlElement;
}

export function descend(element: XmlElement | undefined, ...path: string[]): XmlElement | undefined {
  return path.reduce(childNamed, element);
}

/** The POMs that Tycho would build a project with: its own, if it has one, and the parents that lie on this machine. */
export class TychoBuild {
  readonly poms: Pom[] = [];
  private missingParent?: string;

  /** Without a POM of its own, a project tells Tycho the same in `properties`. */
  constructor(
    private readonly files: ProjectFiles,
    readonly root: string,
    private readonly properties?: PropertiesFile,
  ) {
    const parent = properties?.text('tycho.pomless.parent');
    let pom = this.pomAt(files.folder) ?? this.nearest(resolvePath(files.folder, parent ?? '..'), () => true);
    while (pom !== undefined && !this.poms.some(({ file }) => file === pom!.file)) {
      this.poms.push(pom);
      pom = this.parentOf(pom);
    }
  }

  get packaging(): string | undefined {
    const [own] = this.poms;
    return own && dirname(own.file) === this.files.folder
      ? childText(own.root, 'packaging')
      : this.properties?.text('pom.model.packaging');
  }

  /** The plugin's elements, the nearest first. Profiles do not count. */
  plugin(artifactId: string): XmlElement[] {
    return this.poms
      .flatMap(({ root }) => [descend(root, 'build', 'plugins'), descend(root, 'build', 'pluginManagement', 'plugins')])
      .flatMap((plugins) => childrenNamed(plugins, 'plugin'))
      .filter((it) => childText(it, 'artifactId') === artifactId);
  }

  /** The nearest element of this name in the configuration of the plugin, or of one of its executions. */
  configuration(artifactId: string, name: string): XmlElement | undefined {
    return this.plugin(artifactId)
      .flatMap((it) => [it, ...childrenNamed(childNamed(it, 'executions'), 'execution')])
      .flatMap((it) => descend(it, 'configuration', name) ?? [])[0];
  }

  setting(artifactId: string, name: string): string | undefined {
    return this.expand(this.configuration(artifactId, name)?.text);
  }

  property(name: string): string | undefined {
    return this.expand(`\${${name}}`);
  }

  /** Undefined where a property has no value here. */
  expand(text: string | undefined, depth = 0): string | undefined {
    if (!text || depth > 20) return undefined;
    let isComplete = true;
    const expanded = text.replace(/\$\{([^}]*)\}/g, (_, name: string) => {
      const value = this.builtIn(name) ?? this.expand(this.written(name), depth + 1);
      isComplete &&= value !== undefined;
      return value ?? '';
    });
    return isComplete ? expanded : undefined;
  }

  get qualifierRule(): QualifierRule {
    const { inherited } = this;
    const setting = (name: string): string | undefined => this.setting('tycho-packaging-plugin', name);
    return {
      format: setting('format') ?? this.property('tycho.buildqualifier.format') ?? inherited.format,
      ignored: setting('jgit.ignore')?.split(/\s*[\r\n]\s*/) ?? inherited.ignored,
    };
  }

  /** Ant patterns of the files among the sources that are not copied beside the classes. */
  get excludedResources(): readonly string[] {
    const written = this.configuration('tycho-compiler-plugin', 'excludeResources')?.children.map(({ text }) => text);
    return written ?? this.inherited.excludedResources;
  }

  /** Whether one of the POMs above the project has it among its modules. */
  get isModule(): boolean {
    return this.poms.some(({ file, root }) =>
      [root, ...childrenNamed(childNamed(root, 'profiles'), 'profile')]
        .flatMap((it) => childrenNamed(childNamed(it, 'modules'), 'module'))
        .some(({ text }) => resolvePath(dirname(file), text) === this.files.folder),
    );
  }

  private get inherited(): Inherited {
    return KNOWN_PARENTS.get(this.missingParent ?? '') ?? TYCHO_DEFAULTS;
  }

  private builtIn(name: string): string | undefined {
    if (name === 'maven.multiModuleProjectDirectory') return this.root;
    return name === 'basedir' || name === 'project.basedir' ? this.files.folder : undefined;
  }

  private written(name: string): string | undefined {
    const inPoms = this.poms.flatMap(({ root }) => descend(root, 'properties', name)?.text ?? []);
    return this.properties?.text(`pom.model.property.${name}`) ?? inPoms[0];
  }

  private pomAt(path: string): Pom | undefined {
    const file = path.endsWith('.xml') && !isFolder(path) ? path : join(path, POM);
    const root = this.files.xml(file);
    return root && { file, root };
  }

  /** Without a POM, a folder such as `bundles` passes on the one above it. */
  private nearest(start: string, suits: (pom: Pom) => boolean): Pom | undefined {
    for (let folder = start; isInside(this.root, folder); folder = dirname(folder)) {
      const pom = this.pomAt(folder);
      if (pom && suits(pom)) return pom;
      if (folder === this.root) break;
    }
    return undefined;
  }

  private parentOf({ file, root }: Pom): Pom | undefined {
    const parent = childNamed(root, 'parent');
    const name = childText(parent, 'artifactId');
    if (name === undefined) return undefined;
    const suits = (pom: Pom): boolean => childText(pom.root, 'artifactId') === name;
    const named = this.pomAt(resolvePath(dirname(file), childText(parent, 'relativePath') || '..'));
    const found = named && suits(named) ? named : this.nearest(dirname(dirname(file)), suits);
    if (found === undefined) this.missingParent = name;
    return found;
  }
}
