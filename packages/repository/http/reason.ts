import type { HttpReply } from './types';

const LONGEST_REASON = 300;

/** Artifactory sends `errors`, GitLab `message`, and others RFC 9457's `detail`. */
function reasonInJson(text: string): string | undefined {
  try {
    const reply = Object(JSON.parse(text)) as Record<string, unknown>;
    const first = Object([reply.errors ?? reply].flat()[0]) as Record<string, unknown>;
    return [first.message, reply.message, reply.detail, reply.error_description, reply.error, reply.title].find(
      (value) => typeof value === 'string',
    );
  } catch {
    return undefined;
  }
}

function reasonInBody(body: Buffer): string | undefined {
  const text = body
    .subarray(0, 1 << 14)
    .toString()
    .trim();
  if (/^[[{]/.test(text)) return reasonInJson(text);
  // An object store's XML has a <Message>. A web page has nothing that the status does not say.
  if (text.startsWith('<')) return /<Message>([^<]*)</.exec(text)?.[1];
  return /[\0\ufffd]/.test(text) ? undefined : text;
}

/**
 * Why the server refused, in its own words: Nexus says so in the status line, and others in the body. Undefined
 * where the server says no more than the status does.
 */
export function reasonOf(
  { status, statusText, body }: HttpReply,
  withoutSecrets: (text: string) => string,
): string | undefined {
  const { STATUS_CODES } = process.getBuiltinModule('node:http');
  const usual = new RegExp(`^(${status}\\W*)?(${STATUS_CODES[status] ?? ''}|unknown)?\\W*$`, 'i');
  const reasons = [statusText, reasonInBody(body)]
    .map((text = '') => withoutSecrets(text))
    .map((text) => text.replace(/[\s\p{Cc}]+/gu, ' ').trim())
    .filter((text) => !usual.test(text));
  // The longer of two that say the same.
  const [line = '', inBody = ''] = reasons;
  const reason = inBody.includes(line) ? inBody : line.includes(inBody) ? line : `${line}: ${inBody}`;
  return reason.length > LONGEST_REASON ? `${reason.slice(0, LONGEST_REASON)}…` : reason || undefined;
}
