import { bndReasons, uncachedReasons } from '@nx-bnd/build';
import { displayPath, type Diagnostic } from '@nx-bnd/diagnostics';
import { counted } from '@nx-bnd/files';
import type { Project, Workspace } from '@nx-bnd/project';

/** Something that a team should know of some of its projects before the first build. */
interface Topic {
  /** Follows "3 projects: ". */
  readonly heading: string;
  /** Why the project belongs here, a line for each reason. Empty if it does not. */
  reasons(project: Project, workspace: Workspace): readonly string[];
}

function placed({ message, file, line }: Pick<Diagnostic, 'message' | 'file' | 'line'>, root: string): string {
  return file ? `${message} (${displayPath(file, root)}${line ? `:${line}` : ''})` : message;
}

const TOPICS: readonly Topic[] = [
  {
    heading: 'cannot be built until this is corrected',
    reasons: ({ diagnostics }, { root }) =>
      diagnostics.filter(({ severity }) => severity === 'error').map((it) => placed(it, root)),
  },
  {
    heading: 'bundled by real bnd, because of',
    reasons: (project, { root }) =>
      bndReasons(project).map(({ why, place }) => placed({ ...place, message: why }, root)),
  },
  {
    heading: 'Maven modules that nx-bnd builds itself',
    reasons: ({ module }) => (module && !module.handOver ? ['without starting Maven'] : []),
  },
  {
    heading: 'built by Maven, as cached tasks (`npx nx-bnd explain` lists them all)',
    reasons: ({ module }, { root }) =>
      (module?.handOver?.reasons ?? []).map(({ what, place }) => placed({ message: what, ...place }, root)),
  },
  {
    heading: 'not cached',
    reasons: (project, { root }) => uncachedReasons(project).map((it) => placed(it, root)),
  },
];

const SHOWN = 5;

function names(projects: readonly Project[]): string {
  const shown = projects.slice(0, SHOWN).map(({ name }) => name);
  return shown.join(', ') + (projects.length > SHOWN ? ` and ${projects.length - SHOWN} more` : '');
}

/** A reason that many projects inherit is said once. */
function topicLines({ heading, reasons }: Topic, workspace: Workspace): string[] {
  const byReason = new Map<string, Project[]>();
  for (const project of workspace.projects)
    for (const reason of new Set(reasons(project, workspace)))
      byReason.set(reason, [...(byReason.get(reason) ?? []), project]);
  if (byReason.size === 0) return [];
  const lines = [...byReason].map(([reason, projects]) => `  ${reason}: ${names(projects)}`);
  return [
    '',
    `${counted(new Set([...byReason.values()].flat()).size, 'project')}: ${heading}`,
    ...lines.slice(0, 2 * SHOWN),
    ...(lines.length > 2 * SHOWN ? [`  and ${lines.length - 2 * SHOWN} more`] : []),
  ];
}

/** What `init` found, and what to run next. */
export function closingReport(workspace: Workspace, bundleTarget: string): string {
  const { projects } = workspace;
  if (projects.length === 0) return 'nx-bnd found no project.\n\nNext: npx nx g nx-bnd:bundle FOLDER';
  const bundles = projects.flatMap((project) => project.bundles).length;
  return [
    `nx-bnd found ${counted(projects.length, 'project')} with ${counted(bundles, 'bundle')}: ${names(projects)}`,
    ...TOPICS.flatMap((topic) => topicLines(topic, workspace)),
    '',
    `Next: npx nx run-many -t ${bundleTarget}`,
    'Both builds may write to the same folders. Copy the old JARs first, and `npx nx-bnd diff OLD NEW` proves the move.',
  ].join('\n');
}
