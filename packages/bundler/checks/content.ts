import { error, warning } from '@nx-bnd/diagnostics';
import { splitList } from '@nx-bnd/osgi';
import { placeOf } from '../types';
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

export function checkContent(subject: Subject): void {
  const { draft, build, report } = subject;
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
          ...placeOf(build.settings, header),
          help: 'add it with -includeresource, or correct the path',
          phrase: `${phrase} ${path}`,
        }),
      );
}
