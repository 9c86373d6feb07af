import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { at, fail, warning, type Report } from '@nx-bnd/diagnostics';
import { childrenNamed, type XmlElement } from '@nx-bnd/files';
import type { LoadOptions } from '@nx-bnd/instructions';
import { parseVersion, ZERO_VERSION, type Resource } from '@nx-bnd/osgi';
import { featureUnit, membersOf, unitCapability, unitRequirement } from '@nx-bnd/project';
import type { Description } from '../kind';
import { Keys, qualified } from './keys';
import { ProjectFiles, type PropertiesFile } from './project-files';
import { refuseAntScripts } from './read-plugin';
import { withTargetPlatform } from './target-platform';
import { TychoBuild } from './tycho';

export const FEATURE_FILE = 'feature.xml';
export const CATEGORY_FILE = 'category.xml';

export function productsIn(folder: string): string[] {
  const names = readdirSync(folder).filter((name) => /.\.product$/.test(name));
  return names.sort().map((name) => join(folder, name));
}

interface Opened extends Pick<Description, 'instructions'> {
  readonly root: XmlElement;
  readonly properties: PropertiesFile;
  readonly tycho: TychoBuild;
}

function open(folder: string, file: string, options: LoadOptions, report: Report): Opened {
  const files = new ProjectFiles(folder, options.track, report);
  const properties = files.buildProperties();
  const tycho = new TychoBuild(files, options.parent?.base ?? folder, properties);
  const keys = new Keys();
  for (const key of ['src', 'testsrc', '-buildpath']) keys.define(key, '');
  keys.define('-nobundles', 'true');
  for (const product of productsIn(folder))
    report(
      warning('pde-unsupported', 'this product is not built: nx-bnd makes no installations or native launchers', {
        file: product,
        help: "install it from the p2 repository with p2's director, or export a .bndrun file",
      }),
    );
  const parent = options.parent && withTargetPlatform(options.parent, tycho, folder, report);
  const instructions = { file, base: folder, parent, definitions: keys.definitions };
  return { root: files.xml(file)!, properties, tycho, instructions };
}

function requirementsIn(root: XmlElement, file: string): Resource['requirements'] {
  return membersOf(root).map((member) => at({ file, line: member.element.line }, () => unitRequirement(member)));
}

export function readFeature(folder: string, options: LoadOptions, report: Report): Description {
  const file = join(folder, FEATURE_FILE);
  const { root, properties, tycho, instructions } = open(folder, file, options, report);
  refuseAntScripts(properties, report);
  const { id = '', version: written = '' } = root.attributes;
  const { version, qualifier } = qualified(written.trim(), properties, tycho);
  const parsed = parseVersion(version);
  if (!/^[\w-]+(\.[\w-]+)*$/.test(id) || parsed === undefined)
    fail('feature-invalid', `a feature cannot have the id "${id}" and the version "${written}"`, {
      file,
      line: root.line,
      help: 'write them like id="com.acme.shop" version="1.0.0.qualifier"',
    });
  const rootFiles = properties.definitions.find(({ key }) => /^root(\.|$)/.test(key));
  if (rootFiles)
    report(
      warning('pde-unsupported', 'the root files of this feature are left out: they belong to a product', {
        file: properties.file,
        line: rootFiles.line,
        help: 'ship them in a plug-in, or with the installer',
      }),
    );
  const capabilities = [unitCapability(featureUnit(id), parsed)];
  return {
    instructions,
    qualifier,
    assembly: { makes: 'feature', id, version },
    wiring: { symbolicName: featureUnit(id), version: parsed, capabilities, requirements: requirementsIn(root, file) },
    listedContent: {
      file: properties.file,
      libraries: [],
      ideOutputs: [],
      includes: properties.exists ? properties.list('bin.includes') : [FEATURE_FILE, 'feature*.properties'],
      excludes: properties.list('bin.excludes'),
    },
  };
}

/** `file` is a `category.xml`, or else a product, which gives only its warning. */
export function readSite(folder: string, file: string, options: LoadOptions, report: Report): Description {
  const { root, tycho, instructions } = open(folder, file, options, report);
  if (!file.endsWith(CATEGORY_FILE)) return { instructions };
  const query = childrenNamed(root, 'iu').find(({ attributes }) => attributes.id === undefined);
  if (query)
    fail('pde-unsupported', "this unit is chosen in p2's query language, which nx-bnd does not know", {
      file,
      line: query.line,
      help: 'name each feature and bundle by its id',
    });
  const isSet = (name: string): boolean => tycho.setting('tycho-p2-repository-plugin', name) === 'true';
  return {
    instructions,
    assembly: {
      makes: 'repository',
      includesAllSources: isSet('includeAllSources'),
      includesDependencies: isSet('includeAllDependencies'),
    },
    wiring: { symbolicName: '', version: ZERO_VERSION, capabilities: [], requirements: requirementsIn(root, file) },
  };
}
