const secrets = new Set<string>();

/** Shorter values would blank out ordinary words. */
const SHORTEST_SECRET = 4;

/** Marks a password or token, so that no rendering shows it, whichever message it strays into. */
export function registerSecret(secret: string): void {
  if (secret.length >= SHORTEST_SECRET) secrets.add(secret);
}

/** Hides registered secrets, and logins inside URLs. */
export function redact(text: string): string {
  let safe = text.replace(/(:\/\/)[^\s/@]+@/g, '$1***@');
  for (const secret of secrets) safe = safe.replaceAll(secret, '***');
  return safe;
}
