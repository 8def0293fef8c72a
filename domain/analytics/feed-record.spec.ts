import { MARKER, markedValue } from '../../test/support/marked-value.js';
import { REGISTRY } from '../registry.js';
import { feedRecord } from './feed-record.js';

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
});
