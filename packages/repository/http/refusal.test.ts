import { setTimeout as pause } from 'node:timers/promises';
import { closeServers, failure, machine, repositoryServer, settingsXml } from '../test-support';

afterEach(closeServers);

test.each([
  ['Nexus', 'Policy does not allow it', '<html><body>Error 400</body></html>', ': Policy does not allow it'],
  ['Artifactory', 'Bad Request', '{"errors":[{"status":400,"message":"No overwrite"}]}', ': No overwrite'],
  ['GitLab', 'Bad Request', '{"message":"400 Bad request - Duplicate"}', ': 400 Bad request - Duplicate'],
  ['an object store', 'Bad Request', '<Error><Message>Expired</Message></Error>', ': Expired'],
  ['a server that repeats the query', '', 'no token=t0ps3cret\r\n\x1b[2Jhere', ': no *** [2Jhere'],
  ['a server with nothing to say', 'Bad Request', '400 Bad Request\n', ''],
])('the reason of %s is shown', async (_, line, body, shown) => {
  const server = await repositoryServer({
    intercept: (_, response) => Boolean(response.writeHead(400, line).end(body)),
  });
  const { message } = await failure(machine().open().client.put(`${server.url}/f?token=t0ps3cret`, 'x'));
  expect(message).toBe(`${server.url}/f answered 400 Bad Request${shown}`);
});

test('an upload that makes progress may last longer than the limit on silence', async () => {
  const size = 64 << 20;
  let received = 0;
  const server = await repositoryServer({
    async intercept(request, response) {
      const start = Date.now();
      for await (const piece of request) await pause(start + ((received += piece.length) / size) * 4000 - Date.now());
      return Boolean(response.writeHead(201).end());
    },
  });
  const { open } = machine({ '.m2/settings.xml': settingsXml({ servers: [{ id: server.url, timeout: 2000 }] }) });
  expect((await open().client.put(`${server.url}/f`, Buffer.alloc(size))).status).toBe(201);
  expect([received, server.requests[0].headers['content-length']]).toEqual([size, String(size)]);
});
