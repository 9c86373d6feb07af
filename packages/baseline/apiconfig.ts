import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { error, DiagnosticError, nearest, warning, type Place, type Report } from '@nx-bnd/diagnostics';
import { isFile, readText } from '@nx-bnd/files';
import type { Version } from '@nx-bnd/osgi';
import { LEVELS, type Level } from './compare/change';

const ERROR_MODES = ['error', 'warning', 'ignore', 'filter'] as const;
export type ErrorMode = (typeof ERROR_MODES)[number];

const LARGEST_SEGMENT = 2 ** 31 - 1;
const DEFAULT_STOP_MARKERS = ['.git'];

interface Increment {
  readonly segment: Level;
  readonly by: number;
}

/** What a change of one level asks for, and what happens if the version falls short. */
interface LevelRule {
  increment?: Increment;
  error?: ErrorMode;
}

export type Policy = Readonly<Record<Level, Readonly<LevelRule>>>;

/** `majorIncrement` stands for `major.version.increment`, and so on. */
export type PolicyOptions = { readonly [Key in `${Level}${'Increment' | 'Error'}`]?: string } & {
  /** The search for `.apiconfig` stops after a folder that holds one of these. */
  readonly stopMarkers?: readonly string[];
};

interface Setting extends Place {
  readonly key: string;
  readonly raw: string;
}

const KEYS = LEVELS.flatMap((level) =>
  (['Increment', 'Error'] as const).map((aspect) => ({
    level,
    aspect,
    key: `${level}.version.${aspect.toLowerCase()}`,
    option: `${level}${aspect}` as const,
  })),
);

function findApiConfig(start: string, stopMarkers: readonly string[]): string | undefined {
  for (let folder = start; ; folder = dirname(folder)) {
    if (isFile(join(folder, '.apiconfig'))) return join(folder, '.apiconfig');
    if (folder === dirname(folder) || stopMarkers.some((marker) => existsSync(join(folder, marker)))) return undefined;
  }
}

function badRule({ key, raw, file, line }: Setting, form: string): never {
  const hint = /[#!]/.test(raw)
    ? '; a comment needs a line of its own'
    : /["'“”‘’]/.test(raw)
      ? ', without quotes'
      : '';
  throw new DiagnosticError(
    error('apiconfig-rule', `${key} cannot be "${raw.trim()}"`, { file, line, help: form + hint }),
  );
}

function parseIncrement(setting: Setting): Increment {
  const [, segment, digits] = /^(major|minor|micro)\s*\+\s*(\d+)$/.exec(setting.raw.trim().toLowerCase()) ?? [];
  const by = Number(digits);
  if (by > 0 && by <= LARGEST_SEGMENT) return { segment: segment as Level, by };
  return badRule(setting, 'write major, minor or micro, then + and a positive number, as in minor+1');
}

function parseErrorMode(setting: Setting): ErrorMode {
  const mode = ERROR_MODES.find((it) => it === setting.raw.trim().toLowerCase());
  return mode ?? badRule(setting, 'write error, warning, ignore or filter');
}

/** Later settings win. */
export function policyOf(settings: readonly Setting[], report: Report): Policy {
  const policy: Record<Level, LevelRule> = { major: {}, minor: {}, micro: {} };
  for (const setting of settings) {
    const known = KEYS.find(({ key }) => key === setting.key);
    if (known?.aspect === 'Increment') policy[known.level].increment = parseIncrement(setting);
    else if (known) policy[known.level].error = parseErrorMode(setting);
    else {
      const meant = nearest(
        setting.key,
        KEYS.map(({ key }) => key),
        setting.key.length + 20,
      );
      const { file, line } = setting;
      report(
        warning('apiconfig-key', `${setting.key} is not a key of .apiconfig`, {
          file,
          line,
          help: `did you mean ${meant}?`,
        }),
      );
    }
  }
  return policy;
}

/** The rules of the nearest `.apiconfig` at or above `folder`, under those of the options. */
export async function loadPolicy(folder: string, options: PolicyOptions, report: Report): Promise<Policy> {
  const file = findApiConfig(folder, options.stopMarkers ?? DEFAULT_STOP_MARKERS);
  const written = file ? (await import('@nx-bnd/instructions')).parseProperties(readText(file).text, file, report) : [];
  const given = KEYS.flatMap(({ key, option }) =>
    options[option] === undefined ? [] : [{ key, raw: options[option] }],
  );
  return policyOf([...written, ...given], report);
}

/** The least version after a change of `level`. A rule keeps the qualifier; without one it is dropped, as by bnd. */
export function raise(version: Version, level: Level, policy: Policy): Version {
  const { increment } = policy[level];
  const { segment, by } = increment ?? { segment: level, by: 1 };
  const zeroed = Object.fromEntries(LEVELS.slice(0, LEVELS.indexOf(segment)).map((lower) => [lower, 0]));
  return { ...version, ...zeroed, [segment]: version[segment] + by, qualifier: increment ? version.qualifier : '' };
}
