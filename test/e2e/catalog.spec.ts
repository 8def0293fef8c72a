import { describeOnBothLogs, sharedDeployment } from '../support/deployment.js';

describeOnBothLogs('the catalog', (logKind) => {
  const deployment = sharedDeployment(logKind);

  it('answers a guest with a page that caches may keep', async () => {
    const node = await deployment.start();
    const { headers, body } = await node.call('GET', '/v1/catalog/pull');
    expect(body).toMatchObject({ events: [], hasMore: false });
    const held = { 'if-none-match': headers.get('etag')! };
    expect((await node.call('GET', '/v1/catalog/pull', { headers: held })).status).toBe(304);
  });
});
