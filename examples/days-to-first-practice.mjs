// How many days do users take from signup to their first practice session?
// Run it with: handz replay examples/days-to-first-practice.mjs

const DAY_MS = 86_400_000;

/** The state of one user, before their first record. */
export function initial() {
  return { signedUpAt: null, practisedAt: null };
}

/** Folds one record into its user's state. */
export function reduce(user, { type, recordedAt, changes }) {
  if (type === 'ACCOUNT_CREATED') user.signedUpAt = Date.parse(recordedAt);
  if (changes.some(({ entityType }) => entityType === 'practiceSession')) {
    user.practisedAt ??= Date.parse(recordedAt);
  }
  return user;
}

/** Makes the answer from a Map of every user's state. */
export function result(users) {
  const answer = { sameDay: 0, withinAWeek: 0, later: 0, never: 0 };
  for (const { signedUpAt, practisedAt } of users.values()) {
    if (signedUpAt === null) continue;
    const days = (practisedAt - signedUpAt) / DAY_MS;
    if (practisedAt === null) answer.never += 1;
    else if (days < 1) answer.sameDay += 1;
    else if (days < 7) answer.withinAWeek += 1;
    else answer.later += 1;
  }
  return answer;
}
