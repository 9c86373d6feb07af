import { fail, registerSecret, type Report } from '@nx-bnd/diagnostics';
import { decodeLeniently } from '../address';
import { authorization, lacksVariable, loginOf, reveal } from '../settings/login';
import { chooseServer } from '../settings/match';
import { describeEntry, type ConnectionSettings, type Proxy, type Server } from '../settings/model';
import { chooseProxy } from '../settings/proxies';

/** How one address is reached. */
export interface Route {
  readonly url: URL;
  /** The Maven id of the repository. */
  readonly id?: string;
  readonly server?: Server;
  readonly proxy?: Proxy;
  /** Set after a redirect to another origin: `server` then gives its certificates of trust and nothing else. */
  readonly anonymous?: boolean;
}

export function routeTo(settings: ConnectionSettings, url: URL, id?: string): Route {
  return { url, id, server: chooseServer(settings, url, id).entry, proxy: chooseProxy(settings, url).entry };
}

/** The route after a redirect. Another origin gets a login only from an entry of its own. */
export function redirectedRoute(settings: ConnectionSettings, first: Route, url: URL): Route {
  if (url.origin === first.url.origin) {
    const withLogin = Object.assign(new URL(url), { username: first.url.username, password: first.url.password });
    return { ...first, url: withLogin };
  }
  const route = routeTo(settings, url);
  if (route.server !== undefined && route.server !== first.server) return route;
  return { ...route, server: first.server, anonymous: true };
}

const HARMLESS_HEADERS = /^(user-agent|accept.*|cache-control|pragma)$/i;

/** The login and the `httpHeaders` that go with each request. Names are in lower case. */
export function headersFor(
  { url, server, anonymous }: Route,
  settings: ConnectionSettings,
  report: Report,
): Record<string, string> {
  const headers: Record<string, string> = {};
  if (url.username || url.password)
    headers.authorization = authorization({
      username: decodeLeniently(url.username),
      password: decodeLeniently(url.password),
    });
  if (server === undefined || anonymous) return headers;
  const login = loginOf(server, settings, report);
  if (login) headers.authorization ??= authorization(login);
  for (const [name, value] of server.headers) {
    if (lacksVariable(value, server, report)) continue;
    const isHarmless = HARMLESS_HEADERS.test(name);
    headers[name.toLowerCase()] = isHarmless ? value : reveal(value, server, settings);
    if (!isHarmless) registerSecret(value.replace(/^(Bearer|Basic|Token) /i, ''));
  }
  if (Object.entries(headers).some(([name, value]) => !/^[\w!#$%&'*+.^`|~-]+$/.test(name) || /[^\t -~]/.test(value)))
    fail('settings-invalid', `a token or header of ${describeEntry('server', server)} cannot be sent over HTTP`, {
      ...server.place,
      help: 'keep it on one line, in ASCII, without curly quotes',
    });
  return headers;
}

/** The entries that a route uses, for messages and the log. */
export function describeRoute({ server, proxy, anonymous }: Route): string[] {
  return [
    ...(server && !anonymous ? [describeEntry('server', server)] : []),
    ...(proxy ? [`${describeEntry('proxy', proxy)} at ${proxy.host}:${proxy.port}`] : []),
  ];
}
