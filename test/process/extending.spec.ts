import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { ADMIN_TOKEN } from '../support/api.js';
import { CheckoutCopy } from '../support/checkout-copy.js';
import { temporaryFolders } from '../support/client/temporary-folder.js';
import { sharedDeployment } from '../support/deployment.js';
import { handz } from '../support/handz-command.js';
import { readPage } from '../support/manual-pages.js';
import { create, remove } from '../support/ops.js';
import { startServerProcess } from '../support/server-process.js';

function blocks(language: string, page = 'docs/extending.md') {
  return readPage(page).match(new RegExp(`(?<=^\`\`\`${language}\n).*?(?=^\`\`\`)`, 'gms'))!;
}

const pathOf = (code: string) => /^\/\/ (\S+)/.exec(code)![1]!;

describe('a checkout that is extended as the manual says', () => {
  const deployment = sharedDeployment('PostgreSQL');
  const checkout = new CheckoutCopy(temporaryFolders()());
  const totals = () => deployment.sql(blocks('sql')[0]);
  let server;

  beforeAll(async () => {
    for (const code of blocks('ts')) checkout.write(pathOf(code), code);
    for (const diff of blocks('diff')) checkout.patch(diff);
    // Inside the client's package, its name resolves as it does in an app.
    for (const code of blocks('js')) checkout.write(join('client', pathOf(code)), code);
    await checkout.build();
    server = await startServerProcess(deployment.env, 'all', checkout.main);
    deployment.onDispose(() => server.stop());
  }, 240_000);

  it('gives the type sync, conflicts, history and the client, and rebuilds the projection', async () => {
    const functions = blocks('bash', 'README.md')
      .join('')
      .match(/^(pick|call)\(\).*\n/gm)!;
    const { stdout } = await promisify(execFile)(
      'bash',
      ['-euc', [...functions, ...blocks('bash')].join('')],
      {
        cwd: join(checkout.root, 'client'),
        env: { PATH: process.env.PATH, API: server.url, ADMIN: ADMIN_TOKEN },
      },
    );
    await server.caughtUp();

    expect(stdout).toBe(blocks('text').join(''));
    expect(await totals()).toEqual([{ stream_id: expect.any(String), rounds: 5 }]);
  });

  it('checks the type on the server too, and describes it in OpenAPI', async () => {
    const phone = await server.signUp();
    const { components } = await server.ok('GET', '/openapi.json');

    expect(await phone.send(create('sparring', { partner: 'Southpaw' }))).toMatchObject({
      error: { code: 'INVALID_OP', path: 'payload.rounds' },
    });
    expect(components.schemas.Sparring.required).toEqual(['partner', 'rounds']);
  });

  it("finds the projection's damaged rows, and mends them from the log", async () => {
    const phone = await server.signUp();
    const [kept, gone] = [7, 2].map((rounds) => create('sparring', { partner: 'Coach', rounds }));
    await phone.push([kept, gone, remove(gone, 1)]);
    await server.caughtUp();
    await deployment.sql('UPDATE handz_read.sparring_entries SET rounds = 1');

    expect((await handz(server, ['projections', 'verify', 'sparring'])).code).toBe(1);
    expect((await handz(server, ['projections', 'rebuild', 'sparring'])).code).toBe(0);
    expect(await totals()).toContainEqual({ stream_id: phone.userId, rounds: 7 });
  });
});
