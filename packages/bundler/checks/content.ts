import { at, error, warning } from '@nx-bnd/diagnostics';
import { javaRegex } from '@nx-bnd/instructions';
import { splitList } from '@nx-bnd/osgi';
import { someOf } from '../package-names';
import { clausesOf, type Subject } from './check';

/** Headers that name files in the bundle, with bnd's words for one that is missing. */
const FILE_HEADERS: Readonly<Record<string, string>> = {
  'Bundle-NativeCode': 'Native library not found in JAR:',
  'Service-Component': 'Service-Component entry can not be located in JAR:',
  'Meta-Persistence': 'Meta-Persistence refers to resources not in the bundle:',
};

function namedFiles(subject: Subject, header: string): string[] {
  const names =
    header === 'Meta-Persistence'
      ? splitList(subject.draft.main.get(header))
      : clausesOf(subject, header).map(({ name }) => name);
  return names.filter((name) => !name.includes('*')).map((name) => name.replace(/^\/|!\/.*$/g, ''));
}

const RESERVED_BY_WINDOWS = String.raw`(CON|PRN|AUX|NUL|COM[1-9]|LPT[1-9])(\.[^/]+)?|CLOCK\$|\$(Mft|MftMirr|LogFile|Volume|AttrDef|Bitmap|Boot|BadClus|Secure|Upcase|Extend|Quota|ObjId|Reparse)`;

/** `-invalidfilenames` replaces the pattern, and may include it as `${@}`. */
function refusedPaths(subject: Subject): string[] {
  const { draft } = subject;
  const { settings } = subject.build;
  const own = settings.with({ variables: { '@': RESERVED_BY_WINDOWS } }).get('-invalidfilenames');
  if (own === undefined) {
    const reserved = new RegExp(`(^|/)(${RESERVED_BY_WINDOWS})(/|$)`, 'i');
    return [...draft.entries.keys()].filter((path) => reserved.test(path));
  }
  const regex = at(subject.placeOf('-invalidfilenames'), () => javaRegex(`(?i)${own}`));
  return [...draft.entries.keys()].filter((path) => path.split('/').some((name) => regex.matches(name)));
}

export function checkContent(subject: Subject): void {
  const { draft, build, report } = subject;
  const refused = refusedPaths(subject);
  if (refused.length > 0)
    report(
      error('reserved-file-name', `Windows could not unpack ${someOf(refused)}`, {
        ...subject.placeOf('-invalidfilenames'),
        help: 'rename the file, or set -invalidfilenames to the names that you want refused',
        phrase: `Invalid file/directory names for Windows in JAR: [${refused.join(', ')}]`,
      }),
    );
  if (draft.entries.size === 0)
    report(
      warning('empty-bundle', `the bundle ${build.symbolicName} is empty`, {
        file: build.settings.instructions.file,
        help: 'name its content with Export-Package, -privatepackage or -includeresource',
        phrase: `The JAR is empty: The instructions for the JAR named ${build.symbolicName} did not cause any content to be included, this is likely wrong`,
      }),
    );
  for (const [header, phrase] of Object.entries(FILE_HEADERS))
    for (const path of namedFiles(subject, header).filter((name) => !draft.entries.has(name)))
      report(
        error('file-not-in-bundle', `${header} names ${path}, which is not in the bundle`, {
          ...subject.placeOf(header),
          help: 'add it with -includeresource, or correct the path',
          phrase: `${phrase} ${path}`,
        }),
      );
}
