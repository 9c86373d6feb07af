import { join, relative } from 'node:path';
import { isInside } from '@nx-bnd/files';
import { portablePath } from '@nx-bnd/instructions';
import type { PomElement, ResourceSet, StagedFolder } from '@nx-bnd/project';
import { flagAt, itemsAt, textAt, textsAt } from '../model/element';
import { DEPENDENCY, HELPER, REMOTE_RESOURCES, RESOURCES, type Execution } from './executions';
import type { Planning } from './planning';

export interface PlannedResources {
  readonly resources: ResourceSet[];
  readonly testResources: ResourceSet[];
  readonly staged: StagedFolder[];
}

function resourceSet(
  planning: Planning,
  resource: PomElement,
  into: string,
  base: string,
  execution?: Execution,
): ResourceSet {
  const written = textAt(resource, 'targetPath')?.replaceAll('\\', '/') ?? '';
  const path = written.startsWith(planning.folder) ? planning.path(written) : join(into, written);
  if (execution && !isInside(base, path)) planning.handOver(execution, 'it writes outside the classes');
  return {
    folder: planning.path(textAt(resource, 'directory') ?? ''),
    includes: textsAt(resource, 'includes'),
    excludes: textsAt(resource, 'excludes'),
    targetPath: portablePath(relative(base, path)),
    isFiltered: flagAt(resource, 'filtering'),
    configuration: execution?.configuration,
  };
}

const wholeFolder = (folder: string): ResourceSet => ({
  folder,
  includes: [],
  excludes: [],
  targetPath: '',
  isFiltered: false,
});

function stageRemoteResources(planning: Planning, planned: PlannedResources): void {
  for (const execution of planning.running(REMOTE_RESOURCES, 'process')) {
    const { configuration, version } = execution;
    if (planning.lookup('remoteresources.skip') === 'true') continue;
    planning.refuse(execution, ['supplementalModels', 'runOnlyAtExecutionRoot', 'filterDelimiters', 'includeScope']);
    const folder = planning.path(
      textAt(configuration, 'outputDirectory') ?? join(planning.target, 'maven-shared-archive-resources'),
    );
    if (folder === planning.target || !isInside(planning.target, folder) || isInside(planning.classes, folder))
      planning.handOver(execution, 'outputDirectory');
    planned.staged.push({ folder, goal: 'remote-resources', configuration, version });
    if (planned.resources.some((it) => it.folder === folder) || !flagAt(configuration, 'attached', true)) continue;
    if (flagAt(configuration, 'attachToMain', true)) planned.resources.push(wholeFolder(folder));
  }
}

/** One folder for each `<artifactItem>`, since each may name its own. */
function stageDependencies(planning: Planning, execution: Execution): StagedFolder[] {
  const { configuration, version } = execution;
  const goal = execution.goal as StagedFolder['goal'];
  planning.refuse(execution, [
    ...['fileMappers', 'artifact', 'copyPom', 'addParentPoms', 'classifier', 'type', 'useRepositoryLayout'],
    ...['useSubDirectoryPerArtifact', 'useSubDirectoryPerScope', 'useSubDirectoryPerType'],
  ]);
  const items = goal.endsWith('-dependencies') ? [configuration] : itemsAt(configuration, 'artifactItems');
  return items.map((item) => {
    const written = textAt(item, 'outputDirectory') ?? textAt(configuration, 'outputDirectory');
    const folder = planning.path(written ?? join(planning.target, 'dependency'));
    if (itemsAt(item, 'fileMappers').length > 0) planning.handOver(execution, 'fileMappers');
    if (goal.startsWith('unpack') && /^t(ar|gz|bz)/.test(textAt(item, 'type') ?? ''))
      planning.handOver(execution, 'tar');
    if (folder === planning.target || !isInside(planning.target, folder) || isInside(planning.testClasses, folder))
      planning.handOver(execution, 'outputDirectory');
    const own = item === configuration ? [] : item.children;
    return { folder, goal, version, configuration: { ...item, children: [...own, ...configuration.children] } };
  });
}

export function planResources(planning: Planning): PlannedResources {
  const { pom, classes, testClasses } = planning;
  const declared = (list: string, adder: string, goal: string, into: string): ResourceSet[] => {
    const [execution] = planning.running(RESOURCES, goal);
    if (execution === undefined) return [];
    if (goal === 'resources') planning.refuse(execution, ['outputDirectory', 'resources', 'fileNameFiltering']);
    const added = planning.running(HELPER, adder).flatMap((it) => itemsAt(it.configuration, 'resources'));
    return [...itemsAt(pom, `build/${list}`), ...added].map((it) => resourceSet(planning, it, into, into, execution));
  };
  const planned: PlannedResources = {
    resources: declared('resources', 'add-resource', 'resources', classes),
    testResources: declared('testResources', 'add-test-resource', 'testResources', testClasses),
    staged: [],
  };
  for (const further of planning.running(RESOURCES, 'resources').slice(1))
    planning.refuse(further, ['outputDirectory']);
  stageRemoteResources(planning, planned);
  for (const execution of planning.running(RESOURCES, 'copy-resources')) {
    const into = planning.path(textAt(execution.configuration, 'outputDirectory') ?? '');
    const [list, base] = isInside(testClasses, into)
      ? [planned.testResources, testClasses]
      : [planned.resources, classes];
    for (const it of itemsAt(execution.configuration, 'resources'))
      list.push(resourceSet(planning, it, into, base, execution));
  }
  const takers = planning.running(DEPENDENCY, 'copy', 'unpack', 'copy-dependencies', 'unpack-dependencies');
  for (const execution of takers) {
    const staged = stageDependencies(planning, execution);
    planned.staged.push(...staged);
    const sources = [
      textAt(pom, 'build/sourceDirectory') ?? '',
      ...planning
        .running(HELPER, 'add-source', 'add-test-source')
        .flatMap((it) => textsAt(it.configuration, 'sources')),
    ].map((it) => planning.path(it));
    if (staged.some(({ folder }) => sources.some((it) => isInside(it, folder) || isInside(folder, it))))
      planning.handOver(execution, 'it brings sources');
  }
  return planned;
}
