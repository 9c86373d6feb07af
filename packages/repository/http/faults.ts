import { DiagnosticError, error, redact, type Diagnostic } from '@nx-bnd/diagnostics';
import { shown } from '../address';
import { reasonOf } from './reason';
import { describeRoute, type Route } from './route';
import type { HttpReply } from './types';

/** Why a request failed. */
export interface Fault {
  readonly diagnostic: Diagnostic;
  readonly retryable?: boolean;
  /** Every other request on this route would fail in the same way. */
  readonly affectsRoute?: boolean;
  readonly retryAfterMs?: number;
  /** What the server answered. */
  readonly httpStatus?: number;
}

/** A request that the server answered with a fault. */
export class StatusError extends DiagnosticError {
  constructor(
    diagnostic: Diagnostic,
    readonly status: number,
  ) {
    super(diagnostic);
  }
}

export function errorOf({ diagnostic, httpStatus }: Fault): DiagnosticError {
  return httpStatus === undefined ? new DiagnosticError(diagnostic) : new StatusError(diagnostic, httpStatus);
}

/** A server may repeat the request, with the token in its query. */
export function shownReason({ url }: Route, reply: HttpReply): string | undefined {
  return reasonOf(reply, (text) =>
    [url.search.slice(1), ...url.searchParams.values()]
      .filter((sent) => sent.length > 3)
      .reduce((rest, sent) => rest.replaceAll(sent, '***'), redact(text)),
  );
}

function diagnosticFor(route: Route, code: string, message: string, help: string): Diagnostic {
  const used = describeRoute(route).map((entry) => `using ${entry}`);
  const culprit = code.startsWith('proxy') ? route.proxy : route.server;
  const details = used.length > 0 ? used : ['no server or proxy entry applies'];
  return error(code, message, { ...culprit?.place, details, help });
}

function loginHelp({ url, id, server, anonymous }: Route): string {
  if (server && !anonymous) return 'check the login of that entry, and its rights';
  const ids = id && id !== url.host ? `${url.origin} or ${id}` : url.origin;
  const advice = `add a <server> with the id ${ids} and a login to the connection settings`;
  return anonymous ? `a login never follows a redirect to another origin: ${advice}` : advice;
}

function proxyRefusal(route: Route, status: number): Fault {
  const message = `the proxy refused the login for ${route.url.origin}${status ? ` (${status})` : ''}`;
  const help = route.proxy?.username ? "check the proxy's user name and password" : 'give the proxy a login';
  return { diagnostic: diagnosticFor(route, 'proxy-login-refused', message, help), affectsRoute: true };
}

/** RFC 9110 §10.2.3: seconds, or a date. */
function retryAfterMs(header: string | undefined): number | undefined {
  const wait = /^\d+$/.test(header ?? '') ? Number(header) * 1000 : Date.parse(header ?? '') - Date.now();
  return Number.isNaN(wait) ? undefined : Math.max(0, wait);
}

const CLIENT_CERTIFICATE_HELP = 'the server may want a client certificate: check <clientCertificate> of its <server>';
const STATUS_NAMES: Readonly<Record<number, string>> = {
  400: 'Bad Request',
  401: 'Unauthorized',
  403: 'Forbidden',
  404: 'Not Found',
  405: 'Method Not Allowed',
  413: 'Content Too Large',
  429: 'Too Many Requests',
  500: 'Internal Server Error',
  502: 'Bad Gateway',
  503: 'Service Unavailable',
  504: 'Gateway Timeout',
};
const RETRYABLE_STATUSES = [408, 429, 500, 502, 503, 504];

export function faultOfStatus(route: Route, reply: HttpReply): Fault {
  const { status, headers, body } = reply;
  // tinyproxy answers a wrong login with 401, and signs it.
  const isFromProxy = route.proxy && route.url.protocol === 'http:' && /proxy/i.test(headers['www-authenticate'] ?? '');
  if (status === 407 || (status === 401 && isFromProxy)) return proxyRefusal(route, status);
  const reason = shownReason(route, reply);
  const named = `${shown(route.url)} answered ${status} ${STATUS_NAMES[status] ?? ''}`.trimEnd();
  const answer = reason ? `${named}: ${reason}` : named;
  if (status === 401 || status === 403) {
    const code = status === 401 ? 'login-refused' : 'access-denied';
    const sentLogin = route.server?.password !== undefined && !route.anonymous;
    return {
      diagnostic: diagnosticFor(route, code, answer, loginHelp(route)),
      affectsRoute: status === 401 && sentLogin,
      httpStatus: status,
    };
  }
  // nginx completes the handshake, and only then says what it lacked.
  if (status === 400 && body.includes('SSL certificate'))
    return { diagnostic: diagnosticFor(route, 'tls-failed', answer, CLIENT_CERTIFICATE_HELP), affectsRoute: true };
  const retryable = RETRYABLE_STATUSES.includes(status);
  const wait = retryAfterMs(headers['retry-after']);
  const later = wait ? `the server asks for a pause of ${Math.ceil(wait / 1000)} s: try again then` : 'try again later';
  const advice = reason
    ? "do what the server's reason asks, or use another repository"
    : "check the repository's address";
  const diagnostic = diagnosticFor(route, 'http-status', answer, retryable ? later : advice);
  return { diagnostic, retryable, retryAfterMs: wait, httpStatus: status };
}

const TLS_HELP: readonly (readonly [code: RegExp, help: string])[] = [
  [/ALTNAME|UND_ERR_PRX_TLS/, 'use the host name that is in the certificate'],
  [/EXPIRED|NOT_YET_VALID/, "check this machine's clock, or have the certificate renewed"],
  [/ALERT/, CLIENT_CERTIFICATE_HELP],
  [/WRONG_VERSION|PACKET_LENGTH/, 'the server does not speak TLS on this port: try http:'],
  [/CERT|UNABLE_TO_|INVALID_CA|^ERR_(SSL|TLS)_/, "name the company's CA certificate in <trust> of a <server> entry"],
];

const CAUSES: Readonly<Record<string, string>> = {
  ECONNREFUSED: 'the connection was refused',
  ENOTFOUND: 'the host name is unknown',
  EAI_AGAIN: 'the host name could not be looked up',
  ECONNRESET: 'the connection was cut',
  UND_ERR_SOCKET: 'the connection was cut',
  UND_ERR_RES_CONTENT_LENGTH_MISMATCH: 'the reply was cut short',
};

/** For what undici, Node's sockets and OpenSSL throw. */
export function faultOfError(route: Route, thrown: unknown): Fault {
  if (thrown instanceof DiagnosticError) return { diagnostic: thrown.diagnostic };
  const { code = '', message = '', reason } = thrown as NodeJS.ErrnoException & { reason?: string };
  const address = shown(route.url);
  const tunnelStatus = Number(/^Proxy response \((\d+)\)/.exec(message)?.[1]);
  if ([401, 407].includes(tunnelStatus) || code.startsWith('UND_ERR_SOCKS5_AUTH'))
    return proxyRefusal(route, tunnelStatus);
  if (tunnelStatus || code.startsWith('UND_ERR_SOCKS5')) {
    const text = `the proxy did not connect to ${route.url.origin}: ${tunnelStatus ? `status ${tunnelStatus}` : message}`;
    const help = 'ask whether the proxy allows this host, or list the host in nonProxyHosts';
    return {
      diagnostic: diagnosticFor(route, 'proxy-failed', text, help),
      affectsRoute: true,
      retryable: tunnelStatus >= 500,
    };
  }
  const tlsHelp = TLS_HELP.find(([pattern]) => pattern.test(code))?.[1];
  if (tlsHelp) {
    const text = `the TLS connection to ${route.url.origin} failed: ${reason ?? message}`;
    return { diagnostic: diagnosticFor(route, 'tls-failed', text, tlsHelp), affectsRoute: true };
  }
  const isTimeout = /TIME(D?OUT)/.test(code);
  const isUnreachable = /^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN|E(HOST|NET)UNREACH|UND_ERR_CONNECT_TIMEOUT)$/.test(code);
  const what =
    isUnreachable && route.proxy ? `the proxy for ${route.url.origin}` : isUnreachable ? route.url.origin : address;
  const cause = isTimeout ? 'it took too long to answer' : (CAUSES[code] ?? (message || code));
  const help =
    code === 'UND_ERR_SOCKET' && route.url.protocol === 'https:'
      ? `try again; if it stays so, ${CLIENT_CERTIFICATE_HELP}`
      : 'check the address, the network and the proxy (`nx-bnd com info URL`), or use --offline';
  const diagnostic = diagnosticFor(route, 'connection-failed', `cannot reach ${what}: ${cause}`, help);
  return { diagnostic, retryable: code !== 'ENOTFOUND', affectsRoute: isUnreachable || isTimeout };
}
