import { appendFileSync, mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { fail, redact, type Report } from '@nx-bnd/diagnostics';
import { remembered } from '@nx-bnd/files';
import { shown, toUrl } from '../address';
import type { ConnectionSettings } from '../settings/model';
import { errorOf, faultOfError, faultOfStatus, shownReason, type Fault } from './faults';
import { limiter, type Limiter } from './limiter';
import { describeRoute, redirectedRoute, routeTo, type Route } from './route';
import { openTransport, type Request, type Transport } from './transport';
import type { HttpClient, HttpReply, RequestOptions } from './types';

const DEFAULT_CONNECTIONS = 24;
const ATTEMPTS = 4;
const FIRST_BACK_OFF_MS = 200;
const LONGEST_RETRY_AFTER_MS = 60_000;
const MAX_REDIRECTS = 10;
const REDIRECTS = [301, 302, 303, 307, 308];

/** The statuses, besides 2xx and redirects, that callers handle. */
const ANSWERS = { GET: [304, 404, 410], PUT: [409, 412] };

/** What the requests to one origin under the same entries share. */
interface Channel {
  readonly transport: Promise<Transport>;
  readonly limit: Limiter;
  /** By method and repository. Queued requests give up on it, so that a wrong password is not tried hundreds of times. */
  readonly faults: Map<string, { readonly fault: Fault; readonly time: number }>;
}

/** Redirects and retries are done here and not by undici's interceptors, since each hop has its own login and proxy. */
export class Client implements HttpClient {
  private readonly channels = new Map<string, Channel>();

  constructor(
    private readonly settings: () => ConnectionSettings,
    private readonly logFile: string | undefined,
    private readonly report: Report,
  ) {}

  async get(url: string, { id, headers }: RequestOptions = {}): Promise<HttpReply | undefined> {
    const reply = await this.send(toUrl(url, '/'), id, { method: 'GET', headers });
    return isMissing(reply) ? undefined : reply;
  }

  async put(url: string, body: Uint8Array | string, { id, headers }: RequestOptions = {}): Promise<HttpReply> {
    return this.send(toUrl(url, '/'), id, { method: 'PUT', headers, body });
  }

  /** The reply after redirects, and the address that gave it. */
  async send(url: URL, id: string | undefined, request: Request): Promise<HttpReply & { readonly url: URL }> {
    const settings = this.settings();
    if (url.protocol === 'file:') fail('bad-address', `${shown(url)} is not an http: or https: address`);
    if (settings.offline)
      fail('offline', `${shown(url)} is needed, but nx-bnd is offline`, {
        help: 'run once without --offline, and without <offline> in the settings',
      });
    const first = routeTo(settings, url, id);
    for (let route = first, hops = 0; ; hops++) {
      const reply = await this.sendWithRetries(route, request);
      if (!REDIRECTS.includes(reply.status)) return { ...reply, url: route.url };
      route = redirectedRoute(settings, first, redirectTarget(route.url, request, reply, hops));
    }
  }

  private sendWithRetries(route: Route, request: Request): Promise<HttpReply> {
    const channel = this.channelOf(route);
    const queued = performance.now();
    const kind = `${request.method} ${route.id}`;
    return channel.limit(async () => {
      for (let attempt = 1; ; attempt++) {
        const known = channel.faults.get(kind);
        if (known && known.time > queued) throw errorOf(known.fault);
        const outcome = await this.attempt(await channel.transport, route, request);
        if ('status' in outcome) return outcome;
        const wait = outcome.retryAfterMs ?? FIRST_BACK_OFF_MS * 2 ** (attempt - 1) * (0.75 + Math.random() / 2);
        if (!outcome.retryable || attempt === ATTEMPTS || wait > LONGEST_RETRY_AFTER_MS) {
          if (outcome.affectsRoute) channel.faults.set(kind, { fault: outcome, time: performance.now() });
          throw errorOf(outcome);
        }
        await pause(wait);
      }
    });
  }

  private async attempt(transport: Transport, route: Route, request: Request): Promise<HttpReply | Fault> {
    const start = Date.now();
    const outcome = await transport(route, request).catch((thrown) => faultOfError(route, thrown));
    const result = 'status' in outcome ? `${outcome.status} ${outcome.body.length} bytes` : outcome.diagnostic.message;
    this.log([`${request.method} ${shown(route.url)}`, result, `${Date.now() - start} ms`, ...describeRoute(route)]);
    if (!('status' in outcome)) return outcome;
    const { status } = outcome;
    const isAnswer = status < 300 || REDIRECTS.includes(status) || ANSWERS[request.method].includes(status);
    if (!isAnswer) return faultOfStatus(route, outcome);
    return request.method === 'PUT' && status >= 400 ? { ...outcome, reason: shownReason(route, outcome) } : outcome;
  }

  private channelOf(route: Route): Channel {
    const settings = this.settings();
    const { url, server, anonymous } = route;
    return remembered(
      this.channels,
      [url.origin, server && settings.servers.indexOf(server), anonymous].join(),
      () => ({
        transport: openTransport(route, settings, this.report),
        limit: limiter(server?.maxConnections ?? DEFAULT_CONNECTIONS),
        faults: new Map(),
      }),
    );
  }

  private log(fields: readonly string[]): void {
    if (this.logFile === undefined) return;
    mkdirSync(dirname(this.logFile), { recursive: true });
    appendFileSync(this.logFile, `${new Date().toISOString()} ${redact(fields.join(', ')).replace(/\p{Cc}/gu, ' ')}\n`);
  }
}

export function isMissing({ status }: HttpReply): boolean {
  return status === 404 || status === 410;
}

function redirectTarget(from: URL, { method }: Request, { status, headers }: HttpReply, hops: number): URL {
  const refuse = (cause: string): never =>
    fail('bad-redirect', `${shown(from)} redirects ${cause}`, { help: "check the repository's address and login" });
  const target =
    (headers.location ? URL.parse(headers.location, from.origin + from.pathname) : null) ?? refuse('nowhere');
  if (hops === MAX_REDIRECTS) refuse(`more than ${MAX_REDIRECTS} times`);
  if (target.protocol !== 'https:' && target.protocol !== from.protocol)
    refuse(`from ${from.protocol} to ${target.protocol}`);
  // 302 and 303 would turn an upload into a GET, which is how a login page swallows one.
  if (method === 'PUT' && (status === 302 || status === 303)) refuse(`an upload to ${shown(target)}`);
  return target;
}
