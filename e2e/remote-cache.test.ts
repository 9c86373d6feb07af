import { gunzipSync } from 'node:zlib';
import { NxWorkspace } from './support';
import { startCacheServer } from './support/cache-server';
import { jarDigests, SHOP } from './support/shop';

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
