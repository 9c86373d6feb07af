import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import { NxWorkspace } from './support';
import { jarDigests, SHOP } from './support/shop';

/** Nx's protocol for a self-hosted cache: GET and PUT of /v1/cache/HASH. */
async function startCacheServer() {
  const stored = new Map<string, Buffer>();
  const server = createServer(async (request, response) => {
    const found = stored.get(request.url!);
    if (request.method === 'GET') return void response.writeHead(found ? 200 : 404).end(found);
    const body = await buffer(request);
    if (!found) stored.set(request.url!, body);
    response.writeHead(found ? 409 : 200).end();
  });
  await new Promise<void>((listening) => server.listen(0, '127.0.0.1', listening));
  return { server, stored, url: `http://127.0.0.1:${(server.address() as AddressInfo).port}` };
}

test('a second checkout at another path takes every task from a self-hosted cache', async () => {
  const { server, stored, url } = await startCacheServer();
  try {
    const env = { NX_SELF_HOSTED_REMOTE_CACHE_SERVER: url };
    const [first, second] = ['first', 'else where/second'].map((name) => new NxWorkspace(SHOP, { env, name }));
    expect((await first.nx('run-many -t bundle')).cached).toEqual([]);

    const { output, cached } = await second.nx('run-many -t bundle');
    expect(cached).toEqual(['api', 'app', 'fat', 'util'].flatMap((name) => [`${name}:bundle`, `${name}:compile`]));
    expect(output.match(/\[remote cache\]/g)).toHaveLength(8);
    expect(jarDigests(second)).toEqual(jarDigests(first));
    for (const archive of stored.values()) expect(gunzipSync(archive).includes(first.root)).toBe(false);
  } finally {
    server.close();
  }
});
