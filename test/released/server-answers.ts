import type { Api, Device } from '../support/api.js';
import { download } from '../support/videos.js';

const LISTS = [
  '/v1/account',
  '/v1/entitlements',
  '/v1/flows',
  '/v1/conflicts',
  '/v1/recently-deleted',
  '/v1/practice/history',
  '/v1/practice/stats',
  '/v1/catalog/pull',
  '/v1/sync/summary',
];

/** What a user can read: their log, each read model, and what their links and videos lead to. */
export async function answersTo(user: Device) {
  const { events, head } = await user.pullAll();
  const answers = { events, head };
  for (const path of LISTS) answers[path] = await user.get(path);
  const compact = await user.pullAll({ mode: 'compact' });
  for (const change of compact.events.flatMap(({ changes }) => changes)) {
    const { entityType, entityId, revision, data } = change;
    const link = data && entityType === 'shareLink' && (await user.get(`/v1/links/${data.token}`));
    const film = data && entityType === 'media' && (await download(user, change)).sha256;
    answers[`${entityType}/${entityId}`] = {
      revision,
      ...(link && { link }),
      ...(film && { film }),
    };
  }
  return answers;
}

/** The pseudonym that analysts see on each event. */
export async function pseudonyms(node: Api) {
  const records = (await node.feed()).filter(({ oplogId }) => oplogId !== null);
  return Object.fromEntries(records.map(({ eventId, userId }) => [eventId, userId]));
}
