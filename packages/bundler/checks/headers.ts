import { error, warning } from '@nx-bnd/diagnostics';
import { parseVersion } from '@nx-bnd/osgi';
import { checkDirectives, checkRange, clausesOf, type Subject } from './check';

interface Rule {
  readonly header: string;
  readonly accepts: RegExp;
  readonly problem: typeof error;
  readonly help: string;
  readonly phrase?: string;
}

/** What the name of each clause must look like (OSGi Core §1.3.2 and §3.2.1). */
const RULES: readonly Rule[] = [
  {
    header: 'Bundle-SymbolicName',
    accepts: /^[\w-]+(\.[\w-]+)*$/,
    problem: error,
    help: 'set Bundle-SymbolicName to letters, digits, _ and -, in parts joined by dots',
    phrase: 'Symbolic Name has invalid format:',
  },
  {
    header: 'DynamicImport-Package',
    accepts: /^(\*|[\w$\xa1-\uffff]+(\.[\w$\xa1-\uffff]+)*(\.\*)?)$/,
    problem: error,
    help: 'a * may only stand alone, or at the end as in com.acme.*',
  },
  {
    header: 'Bundle-ActivationPolicy',
    accepts: /^lazy$/,
    problem: warning,
    help: 'the only policy is lazy; without the header a bundle starts at once',
    phrase: 'Bundle-ActivationPolicy set but is not set to lazy:',
  },
  {
    header: 'Bundle-ClassPath',
    accepts: /^\/?[^/]+(\/[^/]+)*$/,
    problem: warning,
    help: 'write "." for the root, and folders without a final slash',
  },
  {
    header: 'Bundle-RequiredExecutionEnvironment',
    accepts:
      /^(JavaSE(\/compact[1-3])?-(1\.[6-8]|9|[1-9]\d+)|J2SE-1\.[2-5]|JRE-1\.1|OSGi\/Minimum-1\.[0-2]|PersonalJava-1\.[12]|CDC-1\.[01]\/\w+-1\.[01])$/,
    problem: warning,
    help: 'write a name such as JavaSE-17, or drop the header: the osgi.ee requirement is calculated',
  },
];

export function checkHeaders(subject: Subject): void {
  const { draft, build, report } = subject;
  for (const { header, accepts, problem, help, phrase } of RULES) {
    if (header === 'Bundle-SymbolicName' && build.settings.is('-nomanifest')) continue;
    for (const { name, place } of clausesOf(subject, header).filter((clause) => !accepts.test(clause.name)))
      report(
        problem('bad-header', `"${name}" is not valid in ${header}`, {
          ...place,
          help,
          phrase: `${phrase ?? `Invalid value for ${header},`} ${name}`,
        }),
      );
  }
  const [, second] = clausesOf(subject, 'Bundle-SymbolicName');
  if (second)
    report(
      error('bad-header', 'Bundle-SymbolicName has more than one name', {
        ...second.place,
        help: 'keep one, and write directives with :=',
        phrase: 'More than one BSN specified',
      }),
    );

  const version = draft.main.get('Bundle-Version');
  if (version !== undefined && !parseVersion(version))
    report(
      error('bad-version', `Bundle-Version "${version}" is not an OSGi version`, {
        ...subject.placeOf('Bundle-Version'),
        help: 'write up to three numbers and a qualifier, as in 1.2.3.beta',
        phrase: `Invalid value for Bundle-Version, ${version} does not match`,
      }),
    );
  for (const required of clausesOf(subject, 'Require-Bundle')) {
    checkRange(required, 'Require-Bundle', 'bundle-version', report);
    checkDirectives(
      required,
      'Require-Bundle',
      { 'visibility:': ['private', 'reexport'], 'resolution:': ['mandatory', 'optional'] },
      report,
    );
  }
}
