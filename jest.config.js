/** These spend most of their time in other programs that they start. The short run leaves them out. */
const LONG_SPECS = [
  '<rootDir>/test/process/(?!npm-scripts|bundle|docker-files)',
  '<rootDir>/test/faults/production',
  '<rootDir>/test/e2e/(console|manual|analytics-feed|analytics-commands)\\.spec',
  '<rootDir>/test/limits/(bad-input|overload)',
  '<rootDir>/test/client/(package|demo)',
];

// Specs and sources compile to CommonJS, and run outside Jest's sandbox: see the environment.
// The suites in test/process start the real ESM build instead.
export default {
  testEnvironment: '<rootDir>/test/support/native-environment.cjs',
  testSequencer: '<rootDir>/test/support/slowest-first.cjs',
  roots: ['client/src', 'domain', 'infra', 'projections', 'src', 'test'].map(
    (folder) => `<rootDir>/${folder}`,
  ),
  testMatch: ['**/*.spec.ts'],
  testPathIgnorePatterns: [
    '/node_modules/',
    ...(process.env.HANDZ_TEST_SHORT === 'on' ? LONG_SPECS : []),
  ],
  transform: {
    '\\.spec\\.ts$': '<rootDir>/test/support/native-transform.cjs',
    // Only the global set-up and teardown.
    '\\.ts$': ['@swc/jest', { swcrc: false, jsc: { parser: { syntax: 'typescript' } } }],
  },
  globalSetup: '<rootDir>/test/support/global-setup.ts',
  globalTeardown: '<rootDir>/test/support/global-teardown.ts',
  testTimeout: 120_000,
  // Specs wait for processes and sockets, so two cores have room for three.
  maxWorkers: 3,
};
