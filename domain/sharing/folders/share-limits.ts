export const SHARE_LIMITS = {
  peoplePerFolder: 100,
  openSharesPerOwner: 1_000,
  /** In one calendar day, in UTC. Removing an invitation does not give it back. */
  invitationsPerDay: 300,
  unansweredPerPerson: 10,
  /** Mirrors from one owner that need another id, because the participant's log has theirs. */
  renamedMirrors: 1_000,
} as const;
