import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';

/** Nx's protocol for a self-hosted cache: GET and PUT of /v1/cache/HASH. */
export async function startCacheServer() {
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
