import { coachAndStudent } from '../../test/simulation/share-bench.js';
import { MARKER, markedValue } from '../../test/support/marked-value.js';
import { edit, newFlow, newFolder } from '../../test/support/ops.js';
import { PureUser } from '../../test/support/pure-user.js';
import { REGISTRY } from '../registry.js';
import { feedRecord } from './feed-record.js';
import { stepsOf } from './metrics/record-meaning.js';

/** Their schemas take any text, but only the server writes them, from words of its own. */
const SERVERS_WORDS = { conflict: ['entityType', 'resolution'], media: ['contentType'] };

describe('a feed record', () => {
  it.each([...REGISTRY.keys()])('shows no text and no id of a %s', (entityType) => {
    const data = markedValue(REGISTRY.get(entityType)!.schema);
    for (const field of SERVERS_WORDS[entityType] ?? []) data[field] = 'a word';
    const changes = [{ entityType, entityId: MARKER, revision: 1, data }];
    const event = { oplogId: 1, type: 'UPSERT', opId: MARKER, deviceId: MARKER, changes };
    const meta = { lineage: [{ bornAt: 1, movedAt: 1, movedFrom: data }], deviceView: data };
    const logEvent = { event: { ...event, authorId: MARKER, detail: data }, meta };

    const record = feedRecord(REGISTRY, () => 'masked', MARKER, logEvent as never);

    expect(JSON.stringify(data)).toContain(MARKER);
    expect(record.changes).toMatchObject([{ entityType, kind: 'created' }]);
    expect(JSON.stringify(record)).not.toMatch(new RegExp(`${MARKER}|cafe`));
  });

  it('tells when an edit was saved, although it was merged with a later one', () => {
    const [user, folder] = [new PureUser(), newFolder()];
    const createdAt = '2030-03-01T09:00:00.000Z';
    user.given(folder, edit(folder, 1, { name: 'Fight camp' }));
    user.given(edit(folder, 1, { colour: 'red' }, { createdAt }));

    expect(feedRecord(REGISTRY, String, user.userId, user.log.get(3))).toMatchObject({
      resolution: 'merge',
      occurredAt: createdAt,
    });
  });

  it('tells when a participant saved a new flow in a shared folder, and that it is theirs', async () => {
    const { bench, coach, ana, camp } = await coachAndStudent();
    const createdAt = new Date(bench.clock.now() - 5_000).toISOString();
    await ana.given({ ...newFlow({ folderId: camp.entityId }), createdAt });

    const [owners, authors] = [coach, ana].map(({ userId }) =>
      feedRecord(REGISTRY, String, userId, bench.server.events(userId).at(-1)!),
    );
    expect(authors.occurredAt).toBe(createdAt);
    expect([owners, authors].map(stepsOf)).toEqual([[], ['firstFlow']]);
  });
});
