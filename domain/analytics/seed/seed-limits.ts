export const SEED_LIMITS = { usersPerRequest: 25, users: 100_000, days: 365 } as const;

export const USUAL_SEED = { users: 500, days: 120, seed: 1 } as const;
