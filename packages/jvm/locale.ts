/** The environment and the options that give a JVM the user's language, and UTF-8 for the names of files. */
export function withLocale(given: NodeJS.ProcessEnv): { env: NodeJS.ProcessEnv; options: string[] } {
  const encodingLocale = given.LC_ALL || given.LC_CTYPE || given.LANG || '';
  if (process.platform !== 'linux' || /^C\.UTF-?8$/i.test(encodingLocale)) return { env: given, options: [] };
  // The JVM takes the encoding of names from the locale, and one that is not installed counts as ASCII.
  // Only `C.UTF-8` is always there, so the language goes by properties.
  const [, language, country] =
    /^([a-z]{2,3})(?:_([A-Z]{2}))?\b/.exec(given.LC_ALL || given.LC_MESSAGES || given.LANG || '') ?? [];
  return {
    env: { ...given, LC_ALL: 'C.UTF-8' },
    options: language ? [`-Duser.language=${language}`, `-Duser.country=${country ?? ''}`] : [],
  };
}
