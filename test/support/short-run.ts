/** True under a bare `npm test` outside CI. docs/testing.md says what that leaves out. */
export const IS_SHORT_RUN = process.env.HANDZ_TEST_SHORT === 'on';
