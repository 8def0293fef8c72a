/** In CI, a suite that cannot find its service fails in place of skipping. */
export const IN_CI = Boolean(process.env.CI);
