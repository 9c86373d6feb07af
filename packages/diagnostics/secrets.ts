const secrets = new Set<string>();

/** Shorter values would blank out ordinary words. */
const SHORTEST_SECRET = 4;

/** Marks a password or token, so that no rendering shows it, whichever message it strays into. */
export function registerSecret(secret: string): void {
  if (secret.length >= SHORTEST_SECRET) secrets.add(secret);
}

export function forgetSecrets(): void {
  secrets.clear();
}

/** An attribute of `-sign` or `-maven-release` whose value is written out, and not a macro. */
const WRITTEN_PASSWORD =
  /(;\s*(?:passphrase|storepass|keypass|(?:sign-)?password):?\s*=\s*)(?![\s"']*\$\{)("[^"\n]*"?|'[^'\n]*'?|[^\s;,]+)/gi;

/** Hides registered secrets, logins inside URLs, and passwords in instructions. */
export function redact(text: string): string {
  let safe = text.replace(/(:\/\/)[^\s/@]+@/g, '$1***@').replace(WRITTEN_PASSWORD, '$1***');
  for (const secret of secrets) safe = safe.replaceAll(secret, '***');
  return safe;
}
