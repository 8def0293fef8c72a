import { sessionMessages } from '../../../domain/messages/en/session.js';
import type { PracticeEntry } from '../../../domain/practice/entries.js';
import type { PracticeSession } from '../../../domain/practice/practice-session.js';
import type { ListOptions } from '../api/collection.js';
import { fail } from '../client-error.js';
import { requireList } from '../http/answers.js';
import { readId } from '../queue/validate-save.js';
import type { Context } from '../screens/context.js';
import { readCollection, readItem } from '../screens/read-collection.js';
import type { History } from './api.js';
import { keepTimeline, readTimeline, SESSION_TYPE } from './session-store.js';

const NEWEST_FIRST: ListOptions<PracticeSession> = {
  compare: (left, right) => Date.parse(right.startedAt) - Date.parse(left.startedAt),
};

export function createHistory(context: Context): History {
  const sessions = readCollection<PracticeSession>(context, SESSION_TYPE);
  return {
    ...sessions,
    list: (options) => sessions.list({ ...NEWEST_FIRST, ...options }),
    watch: (options) => sessions.watch({ ...NEWEST_FIRST, ...options }),
    async timeline(given) {
      const id = readId(given);
      const workspace = await context.workspace();
      const { userId } = workspace;
      const { session, held } = await context.read(async (sql) => ({
        session: await readItem<PracticeSession>(sql, workspace, SESSION_TYPE, id),
        held: await readTimeline(sql, userId, id),
      }));
      if (session === null) fail('NOT_FOUND', sessionMessages.notFound(), 'id');
      if (held.length >= session.data.position.entries) return held;

      const answer = await workspace.session.send({ path: `/v1/practice/history/${id}` });
      const entries = requireList(answer.timeline, { kind: 'string' }) as PracticeEntry[];
      if (entries.length <= held.length) return held;
      // A session that a restored server took back has a summary there, and may lack entries.
      await workspace.write(async (tx) => {
        if (context.accounts.current?.userId === userId)
          await keepTimeline(tx, userId, id, entries);
      });
      return entries;
    },
  };
}
