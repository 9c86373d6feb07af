import { fail, nearest, registerSecret } from '@nx-bnd/diagnostics';
import { isTrue, type PlacedClause, type Settings } from '@nx-bnd/instructions';
import type { MavenKind } from './types';

/** What `-maven-release` asks for in one kind of repository. A clause that is missing here is not wanted. */
export interface MavenRelease {
  readonly sources?: PlacedClause;
  readonly javadoc?: PlacedClause;
  readonly sign?: PlacedClause;
  readonly pom?: PlacedClause;
  readonly archives: readonly PlacedClause[];
  /** For the time stamp in a snapshot's file names. */
  readonly snapshotTime?: Date;
}

const CLAUSES = ['local', 'remote', 'sources', 'javadoc', 'pom', 'sign', 'archive'];

/** No line is given, for it would be shown, and may hold a passphrase. */
export function refuseClause({ name, place }: PlacedClause, cause: string, help: string): never {
  return fail('maven-release-unsupported', `the ${name} clause of -maven-release ${cause}`, {
    file: place?.file,
    help,
  });
}

function clausesOf(settings: Settings): PlacedClause[] {
  const clauses = settings.merged('-maven-release');
  for (const { params } of clauses) registerSecret(params.get('passphrase') ?? '');
  const unknown = clauses.find(({ name }) => !CLAUSES.includes(name));
  if (unknown === undefined) return clauses;
  const meant = nearest(unknown.name, CLAUSES);
  // Any other word may be the rest of a passphrase that holds a comma.
  return refuseClause(
    meant ? unknown : { ...unknown, name: `number ${clauses.indexOf(unknown) + 1}` },
    'is not known',
    meant ? `did you mean ${meant}?` : `use ${CLAUSES.join(', ')}, and put a value that holds a comma in quotes`,
  );
}

export function isLocalRelease(settings: Settings): boolean {
  return clausesOf(settings).findLast(({ name }) => name === 'local' || name === 'remote')?.name === 'local';
}

function snapshotTimeOf(remote: PlacedClause | undefined): Date | undefined {
  const text = remote?.params.get('snapshot');
  if (!text || text === '-1') return undefined;
  if (/^\d{1,14}$/.test(text)) return new Date(Number(text));
  return refuseClause(remote!, `has snapshot=${text}`, 'write milliseconds since 1970, such as ${now;long}');
}

export function mavenRelease(settings: Settings, kind: MavenKind): MavenRelease {
  const clauses = clausesOf(settings);
  const written = (name: string): PlacedClause | undefined => clauses.findLast((it) => it.name === name);
  const bare = (name: string): PlacedClause => ({ name, params: new Map(), place: clauses[0]?.place });
  const attached = (name: string, isUsual: boolean): PlacedClause | undefined => {
    const clause = written(name);
    const isNone = clause?.params.get('path') === 'NONE';
    if (kind === 'portal' && isNone)
      refuseClause(clause!, 'leaves out a JAR that the portal requires', 'remove path=NONE');
    if (isNone || (kind === 'local' && !isTrue(clause?.params.get('force') ?? 'false'))) return undefined;
    return clause ?? (isUsual || kind === 'portal' ? bare(name) : undefined);
  };
  return {
    sources: attached('sources', true),
    javadoc: attached('javadoc', clauses.length > 0),
    sign: kind === 'local' ? undefined : (written('sign') ?? (kind === 'portal' ? bare('sign') : undefined)),
    pom: written('pom'),
    archives: clauses.filter(({ name }) => name === 'archive'),
    snapshotTime: snapshotTimeOf(written('remote')),
  };
}
