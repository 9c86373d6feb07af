import { dependenciesUpTo, STEPS } from '@nx-bnd/build';
import type { Project } from '@nx-bnd/project';
import { checkedSymbolicName } from '../bundle/names';

export const FRAMEWORKS = {
  felix: {
    symbolicName: 'org.apache.felix.framework',
    coordinate: 'org.apache.felix:org.apache.felix.framework:7.0.5',
  },
  equinox: { symbolicName: 'org.eclipse.osgi', coordinate: 'org.eclipse.platform:org.eclipse.osgi:3.23.200' },
};

/** The resolver takes these only if a bundle has components. */
export const COMPONENT_RUNTIME = [
  'org.apache.felix:org.apache.felix.scr:2.2.12',
  'org.osgi:org.osgi.service.component:1.5.1',
  'org.osgi:org.osgi.util.function:1.2.0',
  'org.osgi:org.osgi.util.promise:1.3.0',
];

/** The items of an instruction, one a line. */
export const listed = (items: readonly string[]): string => items.map((item) => ` \\\n  ${item}`).join(',');

/** The symbolic names for `-runrequires`. By default those of the projects on which no other builds, tests aside. */
export function rootsOf(projects: readonly Project[], own: Project | undefined, given: readonly string[]): string[] {
  const namesOf = ({ bundles }: Project): string[] => bundles.map(({ symbolicName }) => symbolicName);
  if (given.length > 0)
    return given.flatMap((name) => {
      const project = projects.find((it) => it.name === name);
      return project ? namesOf(project) : [checkedSymbolicName(name)];
    });
  const isTest = (project: Project): boolean =>
    project.settings.instructions.definitions.has('Test-Cases') && STEPS['test-osgi'].appliesTo(project);
  const products = projects.filter((project) => !isTest(project));
  const needed = new Set(products.flatMap((it) => dependenciesUpTo(it, 'test').map(({ project }) => project)));
  return (own ? [own] : products.filter((project) => !needed.has(project))).flatMap(namesOf);
}
