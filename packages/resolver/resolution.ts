import { collect, fail, warning, type Report } from '@nx-bnd/diagnostics';
import type { Resource } from '@nx-bnd/osgi';
import type { Application } from './application';
import { referencesTo } from './explain/components';
import { explainFailure } from './explain/failure';
import { withRequirementsOfJar } from './jar-requirements';
import { isInstallable, wantedName } from './matching';
import type { Need, Problem, Solution } from './model';
import { augmenter, poseProblem } from './problem';
import { listedBundles, orderRunBundles, standsFor, type RunBundle } from './run-bundles';
import { solve } from './solver/solve';
import { javaReleaseOf, systemResource, type SystemParts } from './system';

export interface Resolution {
  readonly problem: Problem;
  readonly solution: Solution;
  readonly runBundles: readonly RunBundle[];
}

async function systemParts({ settings, stock }: Application, report: Report): Promise<SystemParts> {
  const all = async (key: string): Promise<Resource[]> =>
    (await Promise.all(settings.merged(key).map((clause) => stock.require(clause, key)))).map(
      ({ resource }) => resource,
    );
  const [clause] = settings.clauses('-runfw');
  const framework = clause && (await stock.find(clause));
  if (clause && !framework) {
    const { message, particulars } = stock.absence(clause, '-runfw');
    report(warning('run-framework', `${message}: resolving without its packages`, particulars));
  }
  return { framework: framework?.resource, runpath: await all('-runpath'), distro: await all('-distro') };
}

/** Computes the bundles that `-runrequires` needs. Undefined if there are none, which is then explained. */
export async function resolveApplication(application: Application, report: Report): Promise<Resolution | undefined> {
  const { settings, stock, file } = application;
  if (settings.get('-resolve')?.trim() === 'never')
    fail('resolve-forbidden', 'this file has `-resolve: never`, so its -runbundles are kept by hand', {
      file: settings.definition('-resolve')?.file,
      line: settings.definition('-resolve')?.line,
      help: 'edit -runbundles, or remove -resolve',
    });
  const augment = augmenter(settings);
  const system = systemResource(settings, await systemParts(application, report));
  const release = javaReleaseOf(system);
  const resources = await Promise.all(stock.bundles.map((bundle) => withRequirementsOfJar(bundle, release)));
  const stocked = new Map(stock.bundles.map((bundle, index) => [augment(resources[index]), bundle]));
  const posed = poseProblem(settings, system, [...stocked.keys()]);
  if (posed.places.size === 0)
    report(
      warning('nothing-required', '-runrequires is empty, so no bundle is needed', {
        file,
        help: 'write `-runrequires: bnd.identity;id=NAME` with the symbolic name of your bundle',
      }),
    );
  const listed = listedBundles(settings);
  const isListed = (resource: Resource): boolean => listed.some((clause) => standsFor(clause, stocked.get(resource)));
  const problem = { ...posed.problem, isListed };
  const outcome = solve(problem);
  if (outcome.kind === 'solved') {
    const bundles = outcome.resources.filter(isInstallable);
    const chosen = new Map(bundles.map((resource) => [resource, stocked.get(resource)!]));
    return { problem, solution: outcome, runBundles: orderRunBundles(settings, chosen, outcome.wires) };
  }
  const usersOf = async ({ requirer, requirement }: Need): Promise<string[]> => {
    const [bundle, service] = [stocked.get(requirer), wantedName(requirement)];
    // The error stands without the component's name, if the JAR cannot be had.
    return (
      (await collect(async () => (bundle && service ? referencesTo(service, await bundle.file()) : []))).value ?? []
    );
  };
  (await explainFailure(posed, outcome, usersOf)).forEach(report);
  return undefined;
}
