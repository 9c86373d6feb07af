import { readdirSync } from 'node:fs';
import { join, sep } from 'node:path';
import type { Entries } from '@nx-bnd/archive';
import { isFile, remembered, removeFile, statOf, writeAtomically } from '@nx-bnd/files';
import { recordedDigests } from '@nx-bnd/outputs';
import type { Project, SourceSet } from '@nx-bnd/project';
import { hashOf } from '../api-hash';
import { classesOutput } from '../compile/classes-output';
import { readSaved } from '../saved';
import { apiTable, describeAfresh, type ApiTable, type Describe } from './api-table';
import type { NestApi } from './nest-api';

/** A dependent that is further behind is compiled whole. */
const KEPT_TABLES = 16;
/** Raise it when the same classes would give another table. */
const FORMAT = 1;

export const API_FILE = /^\d+-([\da-f]{64}\.json|\w+\.nests)$/;

export function apiFolder({ recordsFolder }: Pick<Project, 'recordsFolder'>): string {
  return join(recordsFolder, 'api');
}

const tableFile = (project: Project, digest: string): string => join(apiFolder(project), `${FORMAT}-${digest}.json`);

type Described = Record<string, readonly [classes: string, api: NestApi]>;

/** Keeps the API tables of what projects have built, so that no unchanged class is read again. It only saves time. */
export class ApiStore {
  private readonly tables = new Map<string, ApiTable | undefined>();

  /** The table of `entries`, which are the classes of `set` or a JAR that holds them. */
  describe(project: Project, set: SourceSet, entries: Entries): ApiTable {
    const file = join(apiFolder(project), `${FORMAT}-${set === project.main ? 'main' : 'test'}.nests`);
    const known = readSaved<Described>(file) ?? {};
    const digests = recordedDigests(classesOutput(project, set));
    let isStale = false;
    const describe: Describe = (nest, classes) => {
      const own = classes.map(([path, { file }]) => file === set.classes + sep + path && digests.get(path));
      if (!own.every(Boolean)) return describeAfresh(nest, classes);
      const key = own.length === 1 ? String(own[0]) : hashOf([own.join()]).slice(0, 24);
      if (!Object.hasOwn(known, nest) || known[nest][0] !== key) {
        known[nest] = [key, describeAfresh(nest, classes)];
        isStale = true;
      }
      return known[nest][1];
    };
    const table = apiTable(entries, describe);
    const stillThere = Object.entries(known).filter(([nest]) => digests.has(`${nest}.class`));
    if (isStale) writeAtomically(file, JSON.stringify(Object.fromEntries(stillThere)));
    return table;
  }

  /** Keeps a table for the dependents, which compare it with later ones. */
  keep(project: Project, table: ApiTable): ApiTable {
    const file = tableFile(project, table.digest);
    this.tables.set(table.digest, table);
    if (isFile(file)) return table;
    writeAtomically(file, JSON.stringify({ ...table, nests: [...table.nests] }));
    const kept = readdirSync(apiFolder(project)).filter((name) => API_FILE.test(name) && name.endsWith('.json'));
    if (kept.length <= KEPT_TABLES) return table;
    const age = (name: string): number => -(statOf(join(apiFolder(project), name))?.mtimeMs ?? 0);
    for (const name of kept.sort((left, right) => age(left) - age(right)).slice(KEPT_TABLES))
      removeFile(join(apiFolder(project), name));
    return table;
  }

  kept(project: Project, digest: string): ApiTable | undefined {
    return remembered(this.tables, digest, () => {
      const saved = readSaved<ApiTable & { nests: [string, NestApi][] }>(tableFile(project, digest));
      return saved && { ...saved, nests: new Map(saved.nests) };
    });
  }
}
