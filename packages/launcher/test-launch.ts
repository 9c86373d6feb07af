import {
  OWN_TESTS,
  parseTestCases,
  symbolicNameOf,
  testCasesIn,
  type RunRequest,
  type TestLaunch,
} from '@nx-bnd/build';
import { error, fail, type Place, type Report } from '@nx-bnd/diagnostics';
import { evaluate, type Instructions, type Settings } from '@nx-bnd/instructions';
import { clause, formatVersion } from '@nx-bnd/osgi';
import { dryScope } from '@nx-bnd/project';
import { openApplication, resolveApplication, type Application } from '@nx-bnd/resolver';
import { planLaunch, type LaunchPlan } from './plan';
import { keysForTester, TESTERS } from './testers';

const COMPONENT_RUNTIME = 'org.apache.felix.scr';

function placeOf(settings: Settings, key: string): Place {
  const { file = settings.instructions.file, line } = settings.definition(key) ?? {};
  return { file, line };
}

/** The application, with `keys` laid over its own. */
function openWith(
  { context, instructions }: RunRequest,
  keys: Readonly<Record<string, string>>,
  report: Report,
): Promise<Application | undefined> {
  const ownTests = instructions.definitions.get(OWN_TESTS);
  const overrides = { ...(ownTests && { [OWN_TESTS]: ownTests.raw }), ...keys };
  const surroundings = { openBuild: async () => context, options: context.workspace.options, overrides };
  return openApplication(instructions.file!, surroundings, report);
}

const errorsOnly =
  (report: Report): Report =>
  (diagnostic) =>
    diagnostic.severity === 'error' ? report(diagnostic) : undefined;

interface TestApplication extends Application {
  readonly testerKeys: Readonly<Record<string, string>>;
}

async function open(request: RunRequest, report: Report): Promise<TestApplication | undefined> {
  const { project, instructions } = request;
  // Bundling has already warned of what is amiss in the project's own file.
  const application = await openWith(request, {}, instructions.file === project?.file ? errorsOnly(report) : report);
  if (application === undefined) return undefined;
  const { settings } = application;
  if (!settings.get('-runfw')?.trim())
    fail('run-framework', `${project?.name ?? 'this file'} has tests for a framework, but -runfw names none`, {
      ...placeOf(settings, 'Test-Cases'),
      help: 'write `-runfw: org.apache.felix.framework`, name a file in test.bndruns, or set `-nojunitosgi: true`',
    });
  // Eclipse always runs it, so plug-ins with components seldom say that they need it.
  const isPlugin = project?.testClasses !== undefined && instructions.file === project.file;
  const runtime = isPlugin && (await application.stock.find(clause(COMPONENT_RUNTIME)));
  const testerKeys = {
    ...(await keysForTester(application)),
    ...(runtime && { '-runrequires.components': `bnd.identity;id=${COMPONENT_RUNTIME}` }),
  };
  const changed =
    Object.keys(testerKeys).length === 0 ? application : await openWith(request, testerKeys, errorsOnly(report));
  return changed && { ...changed, testerKeys };
}

/** The classes that a `.bndrun` file or the property `tester.names` chooses. With none, every header counts. */
function chosenTests(instructions: Instructions, { project }: RunRequest, plan: LaunchPlan): string[] {
  const isBndrun = instructions.file !== project?.file && instructions.definitions.has('Test-Cases');
  const written = isBndrun ? evaluate(instructions, { scope: dryScope() }, () => undefined).get('Test-Cases') : '';
  // `${classes}` has a value only in a bundle.
  return parseTestCases(plan.properties.get('tester.names') ?? (written?.includes('${') ? '' : written));
}

/** Bundle → its tests. */
function testCasesOf(
  files: readonly string[],
  chosen: readonly string[],
  settings: Settings,
  { context, project }: RunRequest,
): Map<string, string[]> {
  // Test plug-ins often require each other for their helpers, and each has a run of its own.
  const isOthers = (maker: RunRequest['project']): boolean => !!project?.testClasses && maker !== project;
  const listed = new Map(
    files.map((file) => [file, isOthers(context.index.at(file)?.project) ? [] : testCasesIn(file, context)]),
  );
  if (chosen.length === 0) return listed;
  const found = new Map(files.map((file) => [file, [] as string[]]));
  for (const test of chosen) {
    const [type] = test.split('#');
    const holder =
      files.find((file) => listed.get(file)!.includes(type)) ??
      files.find((file) => context.archives.open(file).entries.has(`${type.replaceAll('.', '/')}.class`)) ??
      fail('no-tests', `${type} is to be tested, but no bundle of the run holds that class`, {
        ...placeOf(settings, 'Test-Cases'),
        help: 'correct its name, or add its bundle to -runrequires or -runbundles',
      });
    found.get(holder)!.push(test);
  }
  return found;
}

/** The resolver says why the bundles cannot resolve at all, or else what the run lacks for them. */
async function explain(
  application: TestApplication,
  { unresolved, all }: { unresolved: readonly string[]; all: readonly string[] },
  request: RunRequest,
  report: Report,
): Promise<void> {
  const { context } = request;
  const names = unresolved.map((file) => symbolicNameOf(file, context));
  const known = names.filter((name) => application.stock.bundles.some((it) => it.resource.symbolicName === name));
  if (known.length === 0) return;
  const required = known.map((name) => `bnd.identity;id=${name}`).join(',');
  const keys = { ...application.testerKeys, '-resolve': 'manual', '-runrequires': required };
  const asked = await openWith(request, keys, errorsOnly(report));
  const resolution = asked && (await resolveApplication(asked, errorsOnly(report)));
  const identity = (file: string): string => {
    const version = context.archives.open(file).manifest?.main.get('Bundle-Version')?.trim() ?? '';
    return `${symbolicNameOf(file, context)} ${[...version.split('.'), 0, 0].slice(0, 3).map(Number).join('.')}`;
  };
  const present = new Set(all.map(identity));
  const lacking = (resolution?.runBundles ?? [])
    .map(
      ({ bundle: { resource } }) => `${resource.symbolicName} ${formatVersion({ ...resource.version, qualifier: '' })}`,
    )
    .filter((it) => !present.has(it));
  if (lacking.length > 0)
    report(
      error('test-bundle-unresolved', `-runbundles lacks what the resolver finds for ${known.join(', ')}`, {
        ...placeOf(application.settings, '-runbundles'),
        details: lacking,
        help: 'add them; or name the tests in -runrequires, and run `nx-bnd resolve --write` or set `-resolve: auto`',
      }),
    );
}

/** Resolves and downloads what a run of tests needs. Undefined if an error was reported. */
export async function planTestRun(request: RunRequest, report: Report): Promise<TestLaunch | undefined> {
  const { context, project } = request;
  const application = await open(request, report);
  const plan = application && (await planLaunch(application, report));
  if (application === undefined || plan === undefined) return undefined;
  const { settings, file } = application;
  const addsOwn = settings.definition('-runbuilds') ? settings.is('-runbuilds') : file === project?.file;
  const own = (addsOwn ? (project?.bundles ?? []) : []).filter(
    ({ path }) => !plan.bundles.some((it) => it.file === path),
  );
  const lastLevel = Math.max(1, ...plan.bundles.map(({ startLevel }) => startLevel));
  const all = [...plan.bundles, ...own.map(({ path }) => ({ file: path, startLevel: lastLevel }))];
  const bundles = [...new Map(all.map((it) => [it.file, it])).values()];
  const files = bundles.map((it) => it.file);
  const testCases = testCasesOf(files, chosenTests(settings.instructions, request, plan), settings, request);
  const start = settings.merged('-runoptions').some(({ name }) => name === 'eager') ? 'eager' : 'policy';
  const isOptional = settings.definition('-testunresolved') !== undefined && !settings.is('-testunresolved');
  return {
    ...plan,
    file,
    settings,
    cwd: settings.base,
    repositories: application.stock.repositories,
    bundles: bundles.map((it) => {
      // One of bnd's testers would run the tests a second time, and then end the JVM.
      const isTester = TESTERS.includes(symbolicNameOf(it.file, context));
      if (isTester) return { ...it, start: 'never', isOptional: true };
      return { ...it, start, isOptional, testCases: testCases.get(it.file) };
    }),
    explain: (unresolved, found) => explain(application, { unresolved, all: files }, request, found),
  };
}
