/** bnd's macros that a later stage supplies through its `Scope`, by where they have a value. */
export const SUPPLIED_MACROS = {
  'while a bundle is built':
    'bsn classes ee exporters exports findname findpath imports md5 packageattribute packages permissions sha1',
  'in a workspace':
    'driver findproviders gestalt ide p_allsourcepath p_bootclasspath p_buildpath p_dependson p_dir p_name p_output p_sourcepath p_testpath projectswhere repo repos',
} as const;

/** bnd's macros that nx-bnd lacks, and what to do instead. */
export const REFUSED_MACROS: Readonly<Record<string, string>> = {
  js: 'use other macros, or run a script with ${system}',
  repodigests: 'use the lock file',
};

export function suppliedWhere(name: string): string | undefined {
  return Object.entries(SUPPLIED_MACROS).find(([, names]) => names.split(' ').includes(name))?.[0];
}
