import type { Diagnostic, Report } from '@nx-bnd/diagnostics';
import { remembered } from '@nx-bnd/files';
import { requireJdkFor } from '@nx-bnd/jdk';
import { Surroundings } from '../api/surroundings';
import { fixedUp } from '../baseline';
import { declarationsIn } from '../fix/declarations';
import { replaceAll, type Replacement } from '../fix/raise-versions';
import { classpathOf, requireBuilt, type ProjectRequest } from '../project';
import { Sources } from '../sources';
import type { RangesResult } from '../types';
import { Catalog } from './catalog';
import { diagnosticOf, rangeResult, replacementFor, summarizeRanges, type Finding } from './findings';
import { judgeRange } from './judge';
import { Linker, type Linkage } from './linker';
import { Offers, type Offer } from './offers';
import { providerOf, type Content, type Provider } from './provider';
import { supplyOf, wiredClasses, wiresOf } from './requirements';

export type RangesRequest = Pick<ProjectRequest, 'build' | 'project' | 'root' | 'fixCommand'> & {
  readonly fix?: boolean;
};

/** A requirement that no class uses cannot fail to link, and counts as unused. */
async function judgeBundle(
  own: Content,
  catalog: Catalog,
  surroundings: Surroundings,
  known: Map<object, Provider>,
): Promise<Omit<Finding, 'written'>[]> {
  const linker = new Linker(own.classes, surroundings);
  // The JDK's packages come from the framework, at no version that a repository has.
  const wires = wiresOf(own.archive).filter(({ name }) => !name.startsWith('java.') && name !== 'system.bundle');
  const judged = wires.map(async (wire): Promise<Omit<Finding, 'written'>> => {
    const offers = await Offers.of(wire.requirement, wire.range.low, catalog, known);
    const linkTo = linker.through(wiredClasses(wire, wires, own, await offers.compiled?.provider.content()));
    const linkages = new Map<Provider, Promise<Linkage>>();
    const link = ({ provider }: Offer): Promise<Linkage> =>
      remembered(linkages, provider, async () => linkTo!(supplyOf(wire, await provider.content())));
    const judgement = linkTo ? await judgeRange({ range: wire.range, offers, link }) : ({ status: 'unused' } as const);
    return { wire, judgement, compiled: offers.compiled?.version };
  });
  return Promise.all(judged);
}

/** Links each bundle of a project against the lowest versions that its manifest accepts. With `fix`, it raises the bounds. */
export async function checkRanges(request: RangesRequest, report: Report): Promise<RangesResult[]> {
  const { build, project, root, fixCommand, fix = false } = request;
  project.bundles.forEach(({ path }) => requireBuilt(path));
  const settings = await Promise.all(project.bundles.map((it) => build.evaluate(it.instructions, report, project)));
  const catalog = await Catalog.open(build, project, report);
  const { javaReleaseOf } = await import('@nx-bnd/build');
  const jdk = requireJdkFor(javaReleaseOf(project), 'read the types that a bundle inherits from');
  const surroundings = new Surroundings(jdk, await classpathOf(request, settings));
  const jdkPackages = new Set([...jdk.modules().values()].flat());
  const sources = new Sources(project.main.sources);
  const known = new Map<object, Provider>();
  const results: RangesResult[] = [];
  const replacements: Replacement[] = [];
  const diagnostics: Diagnostic[] = [];
  for (const [index, { path, symbolicName }] of project.bundles.entries()) {
    const own = await providerOf({ file: async () => path }).content();
    const declarations = await declarationsIn(sources, settings[index]);
    const findings = (await judgeBundle(own, catalog, surroundings, known))
      .filter(({ wire, judgement }) => judgement.status !== 'unchecked' || !jdkPackages.has(wire.name))
      .map((it) => ({ ...it, written: declarations.ofRange(it.wire) }));
    const ranges = await Promise.all(findings.map((it) => rangeResult(it, sources)));
    const problems = findings.flatMap((finding, position) => {
      const replacement = replacementFor(finding, findings);
      if (replacement && fix) replacements.push(replacement);
      return (
        diagnosticOf(finding, ranges[position], replacement !== undefined, { sources, root, fix, fixCommand }) ?? []
      );
    });
    diagnostics.push(...(await fixedUp(problems, settings[index])));
    results.push({ bundle: symbolicName, ranges });
  }
  replaceAll(replacements);
  diagnostics.forEach(report);
  return results;
}

/** For a terminal. */
export function renderRanges(results: readonly RangesResult[], fixing = false): string {
  const summary = results.map(({ bundle, ranges }) => summarizeRanges(bundle, ranges)).join('\n');
  return fixing && summary !== '' ? `As built, before --fix:\n${summary}` : summary;
}
